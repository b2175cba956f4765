"""The hooks by which a notebook shows our objects. The tables are in `report.notebook`."""

LONGEST_TEXT = 2000


class Displayed:
    def _repr_html_(self) -> str:
        from irpmodel.report.notebook import display

        return display(self)

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        """A notebook stores this text beside the HTML, so it is cut short too."""
        text = repr(self)
        return {"text/plain": text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}..."}
