"""The user's word on how a history is to be read."""

from dataclasses import dataclass

from irpmodel.io.tables.history.where import Where, check_where
from irpmodel.io.tables.sheets.dates import ORDERS
from irpmodel.io.tables.sheets.reading import check_choice, check_positive


@dataclass(frozen=True)
class HistoryOptions:
    """None stands for not given."""

    date_order: str | None = None
    period_days: float | None = None
    absent: str | None = None
    where: Where | None = None

    def __post_init__(self) -> None:
        check_choice("date_order", self.date_order, ORDERS)
        check_choice("absent", self.absent, ("zero", "skip"))
        check_where(self.where)
        if self.period_days is not None:
            check_positive("period_days", self.period_days)
