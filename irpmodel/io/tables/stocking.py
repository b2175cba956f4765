"""Give the retailers of an instance that is being put together their products."""

from collections.abc import Mapping
from typing import Any

from irpmodel.io.tables.from_history import FromHistory
from irpmodel.io.tables.products import Products
from irpmodel.problem.errors import counted, quote, quote_some


def give_products(
    retailers: Mapping[int, dict[str, Any]],
    products: Products,
    history: FromHistory,
    holding_cost: Any,
) -> list[dict[str, Any]]:
    """Replace each retailer's own figures, by row, with its products. Give those that are sold.

    A product without a holding cost has the retailer's own, or else `holding_cost`.
    """
    table, ids = products.table, products.labels.ids
    for row, retailer in retailers.items():
        fallback = retailer.pop("holding_cost", holding_cost)
        if not history.products.get(row):
            retailer |= {"demand_mean": 0.0, "demand_std": 0.0, "holding_cost": 0.0}
            continue
        del retailer["demand_mean"], retailer["demand_std"]
        retailer["load_std"], retailer["products"] = history.load_stds.get(row), []
        for product, (mean, std) in history.products[row].items():
            if (cost := products.holding_costs.get(product, fallback)) is None:
                raise table.error(
                    f"{quote(ids[product])} (row {table.row_numbers[product]}) has no holding "
                    "cost; give it in a column Holding cost, or as --holding-cost for all without"
                )
            retailer["products"].append(
                {"id": ids[product], "demand_mean": mean, "demand_std": std, "holding_cost": cost}
            )
    sold = sorted({product for row in retailers for product in history.products.get(row, ())})
    _report(products, sold, holding_cost is not None)
    return [{"id": ids[product], "size": products.sizes[product]} for product in sold]


def _report(products: Products, sold: list[int], has_fallback: bool) -> None:
    table, ids = products.table, products.labels.ids
    table.reading.note(
        f"Sold: {counted(len(sold), 'product')}, {quote_some([ids[p] for p in sold])}"
    )
    if unsold := sorted(set(range(len(ids))) - set(sold)):
        table.reading.note(f"  left out, as never sold: {quote_some([ids[p] for p in unsold])}")
    if bare := [product for product in sold if product not in products.holding_costs]:
        text = (
            f"for {quote_some([ids[product] for product in bare])}, the holding cost is "
            "--holding-cost or the store's own, for each unit whatever its size"
        )
        if any(products.sizes[product] != 1 for product in bare):
            table.warn(f"{text}; give each its own in a column Holding cost")
        else:
            table.reading.note(f"  {text}")
    elif has_fallback:
        table.reading.note("  each has its own holding cost, so --holding-cost is not used")
