from quakeroute.front.grid import indices, looser, point_index, point_name

# The keys that decide a payoff row or an ε point, besides what its input files hold.
SOLVER_KEYS = [
    f"solve.{key}" for key in ("solver", "formulation", "objectives", "limits", "gap", "time_limit")
]


def model_files(wildcards):
    """What a model is built from. Under `auto` the pool is empty if the choice was `exact`."""
    paths = {
        "instance": f"results/{wildcards.study}/instance.nc",
        "method": in_work(wildcards, "method.json")[0],
    }
    if study_of(wildcards).solve.method in ("auto", "hybrid"):
        paths["pool"] = in_work(wildcards, "pool.nc")[0]
    return paths


def payoff_rows(wildcards):
    objectives = study_of(wildcards).solve.ranked_objectives
    return in_work(wildcards, *(f"points/best-{name}.json" for name in objectives))


def point_files(wildcards, points):
    return in_work(wildcards, *(f"points/{point_name(index)}.json" for index in points))


def looser_points(wildcards):
    return point_files(wildcards, looser(point_index(wildcards.point)))


def front_sources(wildcards):
    solve = study_of(wildcards).solve
    paths = model_files(wildcards)
    if solve.method != "exact":
        paths["bounds"] = in_work(wildcards, "bounds.json")[0]
    if solve.method == "nsga2":
        return paths | {"found": in_work(wildcards, "nsga2.json")[0]}
    return paths | {
        "grid": in_work(wildcards, "grid.json")[0],
        "rows": payoff_rows(wildcards),
        "points": point_files(wildcards, indices(len(solve.objectives), solve.grid)),
    }
