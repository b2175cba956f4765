"""Draw the example chain's daily-sales.csv and product-sales.csv again, into a folder."""

import argparse
import csv
import datetime
from pathlib import Path

import numpy as np

import irpmodel

SEED = 1
DATES = [datetime.date(2025, 5, 5) + datetime.timedelta(day) for day in range(8 * 7)]
WEEK = np.array([0.9, 0.8, 0.85, 1.05, 1.4, 1.5, 0])
CLOSED_ON_SATURDAY = ("001", "010", "024")
PRODUCTS = {"Groceries": (40, 0.55), "Drinks": (60, 0.3), "Household": (25, 0.15)}
"""The cases on a pallet, as in products.csv, and the share of a store's pallets."""
STORE_NOISE, PRODUCT_NOISE = 0.25, 0.2  # coefficients of variation on a day of mean weight


def rows_of(name: str) -> list[list[str]]:
    with irpmodel.example_path(name).open(encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def write(path: Path, labels: list[str], rows: list[list[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([[*labels, *DATES], *rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.RandomState(SEED)  # Its stream is the same in every version of NumPy.
    weekdays = np.array([date.weekday() for date in DATES])
    weights = WEEK[weekdays] / WEEK.mean()

    def noise(variation: float) -> np.ndarray:
        """Of mean 1. Times a day's weight, its variance is in proportion to that weight."""
        shape = np.where(weights > 0, weights, 1) / variation**2
        return random.gamma(shape, 1 / shape)

    stores: list[list[object]] = []
    shelves: list[list[object]] = []
    for store, *flat in rows_of("sales.csv"):
        is_open = (weekdays != 5) | (store not in CLOSED_ON_SATURDAY)
        demand = np.array(flat, float).mean() * weights * is_open * noise(STORE_NOISE)
        pallets = np.zeros(len(DATES))
        for product, (a_pallet, share) in PRODUCTS.items():
            cases = np.round(demand * share * a_pallet * noise(PRODUCT_NOISE)).astype(int)
            shelves.append([store, product, *cases])
            pallets += cases / a_pallet
        stores.append([store, *(f"{round(sold, 2):g}" for sold in pallets)])
    write(folder / "daily-sales.csv", ["Store ID"], stores)
    write(folder / "product-sales.csv", ["Store ID", "Product"], shelves)


if __name__ == "__main__":
    main()
