"""`search` beside PyVRP on routing files with mixed fleets, several depots or time windows.

python benchmarks/search_fleets.py FOLDER --pattern "X*-*.vrp" "PR*.vrp" --seconds 30
python benchmarks/search_fleets.py FOLDER --pattern "p*.txt" --method auto --threads 2 --no-pyvrp

Each gets the same seconds, by default on one thread, and both plans are priced by irpmodel.
If FOLDER has a values.csv with the columns file and best_known, the excess over those is shown.
"""

import argparse
import csv
import math
from pathlib import Path
from statistics import mean

import numpy as np

import irpmodel
from heuristics.core.network import Network
from irpmodel.prepare.arrays import to_network
from irpmodel.problem.evaluation import evaluate_routes, plan_from_sites

UNITS = 1000  # PyVRP counts in whole numbers: of length, load and time
CENTS = 100
FORBIDDEN = 2**44


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pattern", nargs="+", default=["*.vrp", "*.txt", "*.json"])
    parser.add_argument("--method", default="search")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-pyvrp", action="store_true")
    args = parser.parse_args()
    known = best_known(args.folder)
    columns = {name: [] for name in ("excess", "PyVRP's", "over PyVRP", "proven gap", "bound/best")}
    print(f"{'':20}{'cost':>14}{'iterations':>12}" + "".join(f"{name:>12}" for name in columns))
    for path in sorted({path for pattern in args.pattern for path in args.folder.glob(pattern)}):
        instance = irpmodel.read(path)
        limits = {"time_limit": args.seconds, "threads": args.threads, "seed": args.seed}
        result = irpmodel.solve(instance, args.method, **limits)
        peer = math.nan if args.no_pyvrp else pyvrp_cost(instance, args.seconds, args.seed)
        best = known.get(path.stem, math.nan)
        if result.cost > CENTS / 2 * best:  # Some files state costs in cents, and values do not.
            best *= CENTS
        row = [result.cost / best - 1, peer / best - 1, result.cost / peer - 1]
        row += [result.gap, result.lower_bound / best]
        for column, value in zip(columns.values(), row, strict=True):
            column += [] if math.isnan(value) else [value]
        print(f"{path.stem:20}{result.cost:14,.2f}{result.iterations:12,}{shares(row)}", flush=True)
    print(f"{'mean':46}{shares([mean(column or [math.nan]) for column in columns.values()])}")


def shares(values: list[float]) -> str:
    return "".join(" " * 12 if math.isnan(value) else f"{value:z12.3%}" for value in values)


def best_known(folder: Path) -> dict[str, float]:
    if not (folder / "values.csv").exists():
        return {}
    with open(folder / "values.csv", encoding="utf-8") as file:
        return {Path(row["file"]).stem: float(row["best_known"]) for row in csv.DictReader(file)}


def pyvrp_cost(instance: irpmodel.Instance, seconds: float, seed: int) -> float:
    """The true cost of PyVRP's plan; infinite if that plan is infeasible."""
    import pyvrp

    data, stop = as_pyvrp_data(to_network(instance)), pyvrp.stop.MaxRuntime(seconds)
    solution = pyvrp.solve(data, stop, seed=seed, collect_stats=False).best
    routes = [[v.idx + 1 for v in route if v.is_client()] for route in solution.routes()]
    services = [route.vehicle_type() for route in solution.routes()]
    evaluation = evaluate_routes(instance, plan_from_sites(instance, routes, services))
    return evaluation.cost if evaluation.feasible and solution.is_feasible() else math.inf


def as_pyvrp_data(network: Network):
    """One trip a truck and no stock. Each service becomes a vehicle type."""
    import pyvrp

    services, sites, windows, depots = (
        network.services,
        network.sites,
        network.windows,
        network.depots,
    )
    pace = services[0].hours_per_distance
    unlike = network.rhythms > 1 or (services["hours_per_distance"] != pace).any()
    if unlike or len(network.durations) or services["cost_per_hour"].any():
        raise SystemExit("PyVRP runs on files with one frequency, one speed and no wages")
    ticks = UNITS / pace if pace else 0.0  # an hour; a tick drives a unit of length
    rates = services["cost_per_distance"]
    money = 1 if (rates == np.rint(rates)).all() else CENTS
    # Times are rounded so that whatever is on time for PyVRP is truly on time.
    durations = np.ceil(UNITS * network.matrix * bool(pace) - 1e-6).astype(int)

    def limit(name: str, value: float, scale: float) -> dict[str, int]:
        return {name: math.floor(value * scale)} if scale and math.isfinite(value) else {}

    def window(site: int) -> dict[str, int]:
        opens = {"tw_early": math.ceil(windows[site].opens * ticks - 1e-6)}
        return opens | limit("tw_late", windows[site].deadline, ticks)

    profiles, kinds = {}, []
    for service in services:
        banned = tuple(np.flatnonzero(~network.allowing(service)))
        kinds.append(
            pyvrp.VehicleType(
                num_available=int(min(service.trucks, len(sites))),
                capacity=[math.floor(UNITS * service.capacity)],
                start_depot=depots.index(service.depot),
                end_depot=depots.index(service.depot),
                fixed_cost=round(UNITS * money * service.fixed_cost),
                unit_distance_cost=round(money * service.cost_per_distance),
                profile=profiles.setdefault(banned, len(profiles)),
                **window(service.depot),
                **limit("shift_duration", service.max_hours, ticks),
                **limit("max_distance", service.max_distance, UNITS),
            )
        )
    lengths = [np.rint(UNITS * network.matrix).astype(int) for _ in profiles]
    for matrix, banned in zip(lengths, profiles, strict=True):
        matrix[list(banned)] = matrix[:, list(banned)] = FORBIDDEN
        np.fill_diagonal(matrix, 0)
    clients = [
        pyvrp.Client(
            site,
            [round(UNITS * sites[site].demand * services[0].peak)],
            service_duration=math.ceil(sites[site].service_hours * ticks - 1e-6),
            **window(site),
        )
        for site in range(1, len(sites))
    ]
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y, _ in network.points],
        clients=clients,
        depots=[pyvrp.Depot(depot, **window(depot)) for depot in depots],
        vehicle_types=kinds,
        distance_matrices=lengths,
        duration_matrices=[durations] * len(lengths),
    )


if __name__ == "__main__":
    main()
