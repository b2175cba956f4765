"""Each retailer's own figures, converted from the units in their headers to the instance's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from irpmodel.io.tables.sheets.cell_units import GOODS
from irpmodel.io.tables.sheets.cells import DASHES, text_of
from irpmodel.io.tables.sheets.headers import words
from irpmodel.io.tables.sheets.schedules import (
    frequencies,
    header_measure,
    periods_in_year,
    warn_of_unknown_words,
)
from irpmodel.io.tables.sheets.table import Table
from irpmodel.io.tables.sheets.unit_words import MILE
from irpmodel.io.tables.sheets.units import Measure, Period, Unit
from irpmodel.io.tables.sites.columns import FIGURES, VARIANCE_WORDS
from irpmodel.io.tables.sites.reader import Sites
from irpmodel.io.tables.sites.remarks import heed_remarks
from irpmodel.problem.errors import InputError
from irpmodel.problem.settings import flag

Figures = dict[str, dict[int, float]]
"""For each field, the filled cells by row."""

_LONG_STOP_HOURS = 4


def read_figures(
    sites: Sites, rows: list[int], days_per_year: float, settings: Mapping[str, Any]
) -> Figures:
    """The columns of figures that no setting overrides."""
    heed_remarks(sites.table, sites.columns, rows)
    reader = _Reader(sites.table, sites.columns, rows, days_per_year)
    figures = {}
    for field in FIGURES:
        if field in sites.columns and field in settings:
            title = sites.table.title(sites.columns[field])
            sites.table.warn(f"{flag(field)} replaces column {title} at every retailer")
        elif field in sites.columns:
            figures[field] = reader.read(field)
    if "demand_mean" in figures and "demand_std" not in figures:
        sites.table.warn("there is no demand_std column, so it is 0 and no safety stock is held")
        figures["demand_std"] = dict.fromkeys(rows, 0.0)
    return figures


@dataclass
class _Reader:
    table: Table
    columns: dict[str, int]
    rows: list[int]
    days_per_year: float

    def read(self, field: str) -> dict[int, float]:
        column = self.columns[field]
        if field.endswith("_frequency"):
            values = frequencies(self.table, column, self.rows, self.days_per_year)
        else:
            values = getattr(self, f"_{field}")(self._said(field))
        pairs = zip(self.rows, values, strict=True)
        found = {row: value for row, value in pairs if not math.isnan(value)}
        is_upper_limit = field in ("max_frequency", "max_delivery")
        for row, value in found.items():
            if value < 0 or (value == 0 and is_upper_limit):
                fix = (
                    "above 0, or leave it blank for no limit" if is_upper_limit else "of 0 or more"
                )
                raise self.table.refuse(row, column, f"give a number {fix}")
        return found

    def _demand_mean(self, said: Measure) -> list[float]:
        if said.per or not (said.dimension in (None, *GOODS) or said.span):
            raise self._unfit("demand_mean", "give the quantity per day, week, month or year")
        if said.dimension == "percent":
            raise self._unfit("demand_mean", "give the quantity itself")
        period, a_year = self._period(said)
        unit = f"in {said.unit.name} " if said.unit and said.dimension in GOODS else ""
        title = self._title("demand_mean")
        if said.currency and not unit:
            self.table.warn(
                f"column {title} holds money, and is taken as the load; give the capacity in that "
                "currency, or choose --column demand_mean=HEADER"
            )
        if not said.period and f"{period}s" in words(title):
            self.table.warn(
                f"column {title} counts {period}s, and is read as the quantity per {period}; "
                f'if it is that, write "per {period}", and if not, give a column of quantities'
            )
        return self._scaled("demand_mean", f"{unit}per {period}", said.scale * a_year)

    def _demand_std(self, said: Measure) -> list[float]:
        if "demand_mean" not in self.columns:
            return [math.nan] * len(self.rows)
        mean = self._said("demand_mean")
        period, a_year = self._period(said if said.span else mean)
        named = set(words(self.table.header[self.columns["demand_std"]]))
        if self._is_percent("demand_std") or named & {"cv", "variation"}:
            means = self._numbers("demand_mean")
            factor = mean.scale * self._period(mean)[1] / math.sqrt(a_year)
            self._note("demand_std", f"as a share of the mean per {period}", ignoring="demand")
            return [s * m * factor for s, m in zip(self._shares("demand_std"), means, strict=True)]
        if said.per:
            raise self._unfit("demand_std", "give the deviation per day, week, month or year")
        # A bare "Std" beside "Demand ('000 kg)" is in the same thousands.
        scale = said.scale if said.scale != 1 or said.dimension in GOODS else mean.scale
        factor = scale * self._in_unit_of_demand("demand_std", said.unit) * math.sqrt(a_year)
        if named & VARIANCE_WORDS:
            self._note("demand_std", f"as the root of a variance per {period}", "variance")
            return [math.copysign(abs(v) ** 0.5, v) * factor for v in self._numbers("demand_std")]
        stds = self._scaled("demand_std", f"per {period}", factor)
        pairs = zip(self._numbers("demand_std"), self._numbers("demand_mean"), strict=True)
        are_shares = {std < min(1, mean / 100) for std, mean in pairs if std > 0}
        if are_shares == {True} and not said.unit and not said.span:
            self.table.warn(  # A spreadsheet shows 20% and stores 0.2.
                f"column {self._title('demand_std')} has no value of 1 or more, and is read as "
                'quantities; if they are shares of the mean, add "(%)" to its header'
            )
        return stds

    def _holding_cost(self, said: Measure) -> list[float]:
        period, a_year = self._period(replace(said, days_a_week=None))
        if not self._is_percent("holding_cost"):
            size = self._in_unit_of_demand("holding_cost", said.per or said.unit)
            unit = said.per.name if said.per else "unit"
            return self._scaled(
                "holding_cost", f"per {unit} and {period}", said.scale * a_year / size
            )
        if "unit_value" not in self.columns:
            raise self.table.error(
                f"column {self._title('holding_cost')} is a share of a value that is not given; "
                "add a column unit_value, or give money a unit and year there or as --holding-cost"
            )
        value = self._said("unit_value")
        factor = a_year * value.scale / self._in_unit_of_demand("unit_value", value.per)
        self._note(
            "holding_cost", f"as a share of unit_value per {period}", ignoring="value cost price"
        )
        pairs = zip(self._shares("holding_cost"), self._numbers("unit_value"), strict=True)
        return [share * worth * factor for share, worth in pairs]

    def _service_hours(self, said: Measure) -> list[float]:
        if (
            said.dimension not in (None, "time")
            or said.span
            or (said.per and said.per.name != "trips")
        ):
            raise self._unfit("service_hours", "give the hours or minutes of one stop")
        name, size = (said.unit.name, said.unit.size) if said.unit else ("hours", 1)
        hours = self._scaled("service_hours", f"in {name}", size, hour=1 / size)
        if not said.unit and any(value > _LONG_STOP_HOURS for value in hours):
            self.table.warn(
                f"column {self._title('service_hours')} was read as hours, and has long stops; "
                'if it holds minutes, add "(minutes)" to its header'
            )
        return hours

    def _max_delivery(self, said: Measure) -> list[float]:
        if said.dimension not in (None, *GOODS) or said.period:
            raise self._unfit("max_delivery", "give the largest quantity of one delivery")
        factor = said.scale * self._in_unit_of_demand("max_delivery", said.unit)
        return self._scaled("max_delivery", "in the unit of demand", factor)

    def _said(self, field: str) -> Measure:
        return header_measure(self.table, self.columns[field])

    def _title(self, field: str) -> str:
        return self.table.title(self.columns[field])

    def _period(self, said: Measure) -> tuple[Period, float]:
        """The period of a rate, and how many of them a year has."""
        period = said.span or Period("year")
        if period.name == "day" and said.days_a_week:
            weeks = periods_in_year(Period("week"), self.days_per_year)
            return period, said.days_a_week * weeks / period.length
        return period, periods_in_year(period, self.days_per_year)

    def _in_unit_of_demand(self, field: str, unit: Unit | None) -> float:
        """How many of the demand's units make one `unit`."""
        if not unit or unit.dimension not in GOODS or unit.name == "units":
            return 1
        demand = self._said("demand_mean").unit if "demand_mean" in self.columns else None
        if not demand or demand.dimension not in GOODS or demand.name == "units":
            self.table.reading.note(f"  {field} counts {unit.name}, and so must the demand")
            return 1
        if demand.dimension != unit.dimension or (unit.dimension == "count" and demand != unit):
            raise self.table.error(
                f"column {self._title(field)} counts {unit.name}, and {self._title('demand_mean')} "
                f"counts {demand.name}; give both in one unit"
            )
        return unit.size / demand.size

    def _numbers(self, field: str, hour: float | None = None) -> list[float]:
        return self.table.numbers(self.columns[field], self.rows, DASHES, hour).tolist()

    def _is_percent(self, field: str) -> bool:
        texts = [text_of(self.table.rows[row][self.columns[field]]) for row in self.rows]
        are_signed = {text.endswith("%") for text in texts if text.strip("0")}
        return self._said(field).dimension == "percent" or are_signed == {True}

    def _shares(self, field: str) -> list[float]:
        column = self.columns[field]
        texts = [text_of(cell) for cell in self.table.column(column)]
        rows = [
            (*row[:column], text.removesuffix("%"), *row[column + 1 :])
            if text.endswith("%")
            else row
            for row, text in zip(self.table.rows, texts, strict=True)
        ]
        values = replace(self.table, rows=rows).numbers(column, self.rows, DASHES).tolist()
        if not self._is_percent(field):
            return values
        if (
            not any(text.endswith("%") for text in texts)
            and 0 < max(filter(math.isfinite, values), default=0) < 1
        ):
            # A spreadsheet shows 20% and stores 0.2.
            self.table.warn(
                f"column {self._title(field)} has no value of 1 or more, so 0.2 is read as 20%; "
                "if it means 0.2%, write the sign in each cell"
            )
            return values
        return [value / 100 for value in values]

    def _scaled(
        self, field: str, read_as: str, factor: float, hour: float | None = None
    ) -> list[float]:
        self._note(field, read_as + ("" if factor == 1 else f", and multiplied by {factor:.6g}"))
        return [value * factor for value in self._numbers(field, hour)]

    def _note(self, field: str, read_as: str, ignoring: str = "") -> None:
        self.table.reading.note(f"  {field} is read {read_as}")
        unknown = [word for word in self._said(field).unknown if word not in ignoring.split()]
        warn_of_unknown_words(self.table, self.columns[field], unknown, read_as)

    def _unfit(self, field: str, fix: str) -> InputError:
        return self.table.error(
            f"the unit of column {self._title(field)} does not suit {field}; {fix}"
        )


def plane_scales(sites: Sites, wanted: str | None, has_matrix: bool) -> dict[str, float]:
    """What x and y are multiplied by. They keep the unit of x, unless another is `wanted`."""
    table = sites.table
    said = {f: header_measure(table, sites.columns[f]) for f in "xy" if f in sites.columns}
    units = {f: said[f].unit for f in said if said[f].dimension == "length"}
    for field, measure in said.items():
        warn_of_unknown_words(table, sites.columns[field], measure.unknown, "as a place on a plane")
    first = next(iter(units.values()), None)
    if first is None:
        return {field: measure.scale for field, measure in said.items()}
    size = {"km": 1, "mi": MILE}.get(wanted or "", first.size)
    if wanted or first.size >= 1 or has_matrix:
        table.reading.note(
            f"  x and y are read in {first.name}"
            + (f", and converted to {wanted}" if wanted else "")
        )
    else:
        table.warn(
            f"x and y are in {first.name}, and so are --cost-per-distance, --max-distance and "
            "--speed; to have them converted, give --distance-unit km or mi"
        )
    return {f: said[f].scale * (units.get(f) or first).size / size for f in said}
