"""Public routing benchmarks as ordinary instances: location-routing, and the sum of arrivals."""

from harness import DATA, options, read_rows, run_cases, timed
from routing_instances import read_ccvrp, read_clrp

from quakeroute.search.router import compile_kernels
from quakeroute.solve.direct import solve
from quakeroute.study.solve import Solve

FOLDER = DATA / "data" / "benchmarks"


def measure(read, source, objective, best, args):
    """One design, so each case has a single core."""
    compile_kernels()
    settings = Solve(
        method=args.method, objectives=[objective], time_limit=args.seconds, search={"designs": 1}
    )
    front, seconds = timed(solve, read(*source), settings, args.seed, bounds=False)
    value = getattr(front.values[0], objective)
    return {"value": value, "best": best, "gap_percent": 100 * (value / best - 1), "s": seconds}


def cases(args):
    for row in read_rows(FOLDER / args.set / "best_known.csv"):
        if args.set == "clrp":
            path = FOLDER / "clrp" / row["file"]
            yield path.stem, (read_clrp, [path], "cost", float(row["bks"]), args)
        else:
            source = FOLDER / "ccvrp" / f"{row['instance']}.vrp", int(row["vehicles"])
            yield row["instance"], (read_ccvrp, source, "waiting", float(row["best"]), args)


if __name__ == "__main__":
    args = options(__doc__, set="clrp", method="hybrid", seconds=60.0, seed=1)
    name = f"{args.set}-{args.method}-{args.seconds:g}-{args.seed}"
    gaps = run_cases(name, measure, dict(cases(args)), args).gap_percent
    print(f"{len(gaps)} instances: mean gap {gaps.mean():.2f} %, worst {gaps.max():.2f} %")
