"""Plan delivery routes and their frequencies at least cost, with a proven gap.

`__init__.pyi` lists the public names. They load on first use, so that `irp --help` needs none of
the heavy libraries.
"""

import lazy_loader

from irpmodel.name_clash import check_heuristics_is_ours as _check_heuristics_is_ours
from irpmodel.problem import display as _display
from irpmodel.version import __version__ as __version__

_check_heuristics_is_ours()
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name in __all__:
        _check_heuristics_is_ours()  # A notebook may have written the file since.
    return _load(name)


def _to_html(shown: object) -> str:
    from irpmodel.report.notebook import display

    return display(shown)


_display.to_html = _to_html
