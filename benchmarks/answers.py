"""Each row of the reference answers, by one method and solver."""

from harness import options, reference_rows, run_cases, timed

from quakeroute import read_instance, solve_instance


def measure(path, objective, limits, value, proven, settings):
    instance = read_instance(path)
    (best,), seconds = timed(
        solve_instance, instance, objectives=[objective], limits=limits, gap=1e-7, **settings
    )
    excess = (getattr(best.objectives, objective) - value) / max(value, 10)
    return {"excess": excess, "status": best.status, "seconds": seconds, "reference_proven": proven}


if __name__ == "__main__":
    args = options(__doc__, method="exact", solver="HIGHS", seconds=0.0, seed=1)
    settings = {"method": args.method, "solver": args.solver, "seed": args.seed}
    settings["time_limit"] = args.seconds or None
    cases = {name: (*row, settings) for name, row in reference_rows().items()}
    name = f"answers-{args.method}-{args.solver}-{args.seconds:g}-{args.seed}"
    table = run_cases(name, measure, cases, args)
    print(
        f"{len(table)} rows: {(table.excess <= 1e-5).sum()} matched or beaten, "
        f"{(table.excess <= 0.01).sum()} within 1 %, {(table.status == 'optimal').sum()} proven; "
        f"worst {table.excess.max():.3%}, best {table.excess.min():.3%}, "
        f"longest {table.seconds.max():.1f} s"
    )
