"""The hooks by which a notebook shows our objects. The tables are in `report.notebook`."""

from collections.abc import Callable

LONGEST_TEXT = 2000

to_html: Callable[[object], str] = repr
"""The root of the package puts the renderer here, since the reports lie above this layer."""


class Displayed:
    def _repr_html_(self) -> str:
        return to_html(self)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        """A notebook stores this text beside the HTML, so it is cut short too."""
        text = repr(self)
        return {"text/plain": text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}..."}
