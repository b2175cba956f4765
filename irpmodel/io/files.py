"""Reading files within a size limit, and writing files so that none is ever half written."""

import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePath

from irpmodel.problem.errors import InputError, printable, quote, quote_some

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 512 * 2**20
MAX_MATRIX_SITES = 10_001
"""For a matrix that is built while reading, which takes 800 MB at this size."""

MAX_LINKS = 40
REPLACE_PAUSES = (0.05, 0.2)
"""Seconds before trying again. On Windows, a virus scanner holds a new file for a moment."""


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
        if target.is_dir() or str(path).endswith((os.sep, "/")):
            raise InputError("it is a folder; give a file name")
        if os.path.isfile(path) and any(p and _is_same_file(path, p) for p in inputs):
            raise InputError("it is an input of this command; choose another name")
        if (descriptor := _descriptor(path)) is not None:
            os.write(descriptor, b"")
        elif os.path.exists(path) and not os.access(path, os.W_OK):
            raise InputError("it is read-only; choose another name")
        elif not _is_device(path):
            if not target.parent.is_dir():
                raise InputError("its folder does not exist; create it, or choose another path")
            probe = _temporary_name(target)
            probe.touch(exist_ok=False)
            probe.unlink()


def check_distinct(first: PathLike, second: PathLike, roles: str) -> None:
    """Fail if one output would replace the other. A device or a stream can take both."""
    both_streams = _descriptor(first) is not None and _descriptor(second) is not None
    if _is_same_file(first, second) and not (both_streams or _is_device(first)):
        with naming(second):
            raise InputError(f"{roles} both name this file; give each its own name")


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a whole file or nothing: a crash leaves the old one as it was.

    If the old one cannot be replaced, the error names the file beside it that has `content`.
    """
    data = content.encode() if isinstance(content, str) else content
    with naming(path), explaining_os_errors():
        if (descriptor := _descriptor(path)) is not None:
            _write_to_stream(descriptor, data)
            return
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
            _replace(target, temporary)
        finally:
            temporary.unlink(missing_ok=True)


def _replace(target: Path, written: Path) -> None:
    for pause in REPLACE_PAUSES:
        with suppress(OSError):
            written.replace(target)
            return
        time.sleep(pause)
    try:
        written.replace(target)
    except OSError as error:
        names = (target.with_name(f"{target.stem}-{n}{target.suffix}") for n in count(2))
        beside = written.rename(next(name for name in names if not os.path.lexists(name)))
        raise InputError(
            f"cannot replace it ({error.strerror}), so the new file is saved beside it as "
            f"{printable(beside.name)}; if it is open in Excel or another program, close it"
        ) from None


def _descriptor(path: PathLike) -> int | None:
    """The open stream that a name such as /dev/stdout or /dev/fd/3 stands for."""
    name = os.fspath(path)
    for _ in range(MAX_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        name = os.path.join(folder, os.path.basename(name))
        if match := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()})/fd/([0-9]{{1,9}})", name):
            return int(match[1])
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


def _write_to_stream(descriptor: int, data: bytes) -> None:
    """Opening it by its name would empty a file that the shell has opened to append to."""
    for printed in filter(None, (sys.stdout, sys.stderr)):
        printed.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(data)


def _is_same_file(first: PathLike, second: PathLike) -> bool:
    """Under any two names, whether or not it exists yet."""
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    fold = str.casefold if sys.platform in ("win32", "darwin") else str
    return fold(os.path.realpath(first)) == fold(os.path.realpath(second))


def _is_device(path: PathLike) -> bool:
    """Such as /dev/null or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _temporary_name(target: Path) -> Path:
    return target.with_name(f".irp-{secrets.token_hex(6)}.tmp")


@contextmanager
def explaining_os_errors(
    failure: str = "cannot write it", fix: str = "choose another path"
) -> Iterator[None]:
    """Turn an OSError from this block into an InputError with the system's reason."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure} ({error.strerror}); {fix}") from None
