"""Our package `heuristics` has the name that a student's own module is most likely to have."""

import os
import sys
from importlib.util import find_spec

from irpmodel.problem.errors import InputError, printable


def check_heuristics_is_ours() -> None:
    """Name the file that Python would import in its place."""
    found = find_spec("heuristics")
    if found is None or found.origin is None:
        return
    is_package = found.submodule_search_locations is not None
    path = os.path.dirname(found.origin) if is_package else found.origin
    ours = os.path.join(os.path.dirname(os.path.dirname(__file__)), "heuristics")
    if path == ours or os.path.realpath(path) == os.path.realpath(ours):
        return
    message = (
        f"{printable(path)} is in the way of irpmodel's own package named heuristics; "
        f"rename it, for example to my_heuristics{'' if is_package else '.py'}"
    )
    # While `python -m irpmodel` imports the package, the program's name is "-m".
    if sys.argv and os.path.basename(sys.argv[0]).removesuffix(".exe") in ("irp", "-m"):
        print(f"irp: error: {message}", file=sys.stderr)
        raise SystemExit(InputError.exit_code)
    if "heuristics" in sys.modules:
        message += ", and restart Python or the notebook's kernel"
    raise ImportError(message, name="heuristics", path=path)
