"""The options of the method branch-price."""

from pydantic import Field

from irpmodel.problem.validation import Record


class Options(Record):
    memory_mb: float = Field(
        default=800, ge=0.001, le=100_000, description="megabytes for labels and open nodes"
    )
    neighbours: int = Field(
        default=6, ge=0, le=32, description="the first size of the ng-neighbourhoods"
    )
    capacity_cuts: bool = Field(default=True, description="true or false")
    subset_row_cuts: bool = Field(default=True, description="true or false")
