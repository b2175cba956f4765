"""Compiled kernels on disk, one file each, with a checksum.

numba's own cache cannot use a read-only folder, ends the run on a full disk, runs damaged machine
code, and first loads the whole compiler, which is a quarter of a short run.
"""

import hashlib
import inspect
import os
import pickle
import re
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

LOADING = "irpmodel:loading"
NOT_STORED = "irpmodel:not_stored"
"""Kinds of numba event. The data of the second is the OSError."""

SOURCE_ROOT = Path(__file__).parents[2]
CHECKSUM_BYTES = hashlib.sha256().digest_size

_PROJECT_IMPORT = re.compile(r"^(?:from|import) ((?:heuristics|irpmodel)[\w.]*)", re.MULTILINE)


class KernelCache(NullCache):
    """What a numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._folder = cache_root() / _sources_digest(Path(inspect.getfile(function)))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None, which has the kernel compiled, if its file is missing or damaged."""
        with event.trigger_event(LOADING):
            rtsys.initialize(context)
            file = self._file(signature, context.codegen())
            try:
                content = file.read_bytes()
            except OSError:
                return None
            checksum, code = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
            if checksum != _checksum(file, code):
                return None
            return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        file = self._file(signature, compiled.codegen)
        code = serialize.dumps(compiled._reduce())
        try:
            _store(file, _checksum(file, code) + code)
        except OSError as error:
            with event.trigger_event(NOT_STORED, data=error):
                pass

    def _file(self, signature: Any, codegen: Any) -> Path:
        """Machines with different processors or Pythons may share a folder."""
        function = self._function
        target = (codegen.magic_tuple(), sys.implementation.cache_tag)
        key = repr((function.__module__, [str(argument) for argument in signature], target))
        digest = hashlib.sha256(key.encode()).hexdigest()[:16]
        return self._folder / f"{function.__name__}-{digest}.nbc"


def cache_root() -> Path:
    chosen = os.environ.get("IRPMODEL_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("irpmodel"))


def can_store() -> bool:
    probe = cache_root() / f"probe-{secrets.token_hex(6)}"
    try:
        _store(probe, b"probe")
        probe.unlink()
    except OSError:
        return False
    return True


def _checksum(file: Path, code: bytes) -> bytes:
    """It covers the name too, so that one kernel's code is never run as another's."""
    return hashlib.sha256(file.name.encode() + code).digest()


def _store(file: Path, content: bytes) -> None:
    """Whole or not at all, since other processes may be reading or writing the same file."""
    file.parent.mkdir(parents=True, exist_ok=True)
    temporary = file.with_name(f"{secrets.token_hex(6)}.tmp")
    try:
        temporary.write_bytes(content)
        temporary.replace(file)
    finally:
        with suppress(OSError):
            temporary.unlink()


@cache
def _sources_digest(module: Path) -> str:
    """Of numba's version and all the sources that a kernel in `module` can call."""
    digest = hashlib.sha256(numba.__version__.encode())
    sources, unread = set(), [module]
    while unread:
        sources.add(source := unread.pop())
        unread += _imported_files(source) - sources
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _imported_files(source: Path) -> frozenset[Path]:
    """The project's files that `source` imports; of a package, all of its modules."""
    files: set[Path] = set()
    for name in _PROJECT_IMPORT.findall(source.read_text(encoding="utf-8")):
        path = SOURCE_ROOT.joinpath(*name.split("."))
        files.update(path.glob("*.py") if path.is_dir() else [path.with_suffix(".py")])
    return frozenset(file for file in files if file.is_file())
