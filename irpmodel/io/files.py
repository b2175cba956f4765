"""Reading files within a size limit, and writing files so that none is ever half written."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePath

from irpmodel.errors import InputError, printable, quote, quote_some

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 512 * 2**20
MAX_MATRIX_SITES = 10_001
"""For a matrix that is built while reading, which takes 800 MB at this size."""


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name in front of any InputError from this block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(str(path))}: {error}") from None


def read_bytes(path: PathLike) -> bytes:
    too_large = f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB; split the network"
    try:
        with open(path, "rb") as file:
            if (stated := os.fstat(file.fileno()).st_size) > MAX_FILE_BYTES:
                raise InputError(too_large)
            # Asking for the limit at once would reserve it, and a pipe states no size.
            pieces, size = [], 0
            while size <= MAX_FILE_BYTES and (piece := file.read(max(stated - size, 2**20))):
                pieces.append(piece)
                size += len(piece)
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}); check the path") from None
    if size > MAX_FILE_BYTES:
        raise InputError(too_large)
    return b"".join(pieces)


def check_path(path: object, name: str = "path") -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} is {quote(path)}; give a path, as text or a Path")


def checked_ending(path: PathLike, endings: Sequence[str]) -> str:
    """The ending of `path`, one of `endings`. With none, as in /dev/stdout, the first."""
    check_path(path)
    ending = PurePath(path).suffix.lower() or endings[0]
    if ending not in endings:
        with naming(path):
            raise InputError(
                f"cannot write this as {quote(ending)}; the ending may be {quote_some(endings)}"
            )
    return ending


def check_writable(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Fail now, not after a long run, if `path` cannot be written or is one of `inputs`."""
    with naming(path), explaining_os_errors():
        target = Path(os.path.realpath(path))
        if target.is_dir() or str(path).endswith(os.sep):
            raise InputError("it is a folder; give a file name")
        if not target.parent.is_dir():
            raise InputError("its folder does not exist; create it, or choose another path")
        if target.exists():
            if any(p and os.path.exists(p) and target.samefile(p) for p in inputs):
                raise InputError("it is an input of this command; choose another name")
            if not os.access(target, os.W_OK):
                raise InputError("it is read-only; choose another name")
        if not _is_device(path):
            probe = _temporary_name(target)
            probe.touch(exist_ok=False)
            probe.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a whole file or nothing: a crash leaves the old one as it was."""
    data = content.encode() if isinstance(content, str) else content
    with naming(path), explaining_os_errors():
        if _is_device(path):
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        temporary = _temporary_name(target)
        try:
            with open(temporary, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def _is_device(path: PathLike) -> bool:
    """Such as /dev/null or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _temporary_name(target: Path) -> Path:
    return target.with_name(f".irp-{secrets.token_hex(6)}.tmp")


@contextmanager
def explaining_os_errors(
    failure: str = "cannot write it", mend: str = "choose another path"
) -> Iterator[None]:
    """Turn an OSError from this block into an InputError with the system's reason."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure} ({error.strerror}); {mend}") from None
