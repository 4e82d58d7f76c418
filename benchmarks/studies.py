"""Whole studies through Snakemake on two cores: their time, memory and fronts."""

import yaml
from harness import DATA, ROOT, options, run_cases, run_study

STUDIES = ROOT / "config" / "studies"
# For runs that only show that a city works with all its files.
BRIEF = {"solve": {"grid": 2, "search": {"designs": 4, "iterations": 50_000}}}


def coquimbo(**sections):
    study = yaml.safe_load((STUDIES / "coquimbo.yaml").read_text(encoding="utf-8"))
    study["city"] |= {k: STUDIES / study["city"][k] for k in ("roads", "population", "boundary")}
    return study | {
        key: study.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in sections.items()
    }


def exact_cases():
    for path in sorted(DATA.glob("reference/paper*.nc")):
        yield path.stem, {"instance": path, "solve": {"method": "exact"}}, "front.csv"


def coquimbo_cases():
    yield "coquimbo", STUDIES / "coquimbo.yaml"


def large_cases():
    yield "coquimbo-large", STUDIES / "coquimbo-large.yaml", "report.html"


def scaling_cases():
    for count in (5, 50):
        yield f"scenarios-{count}", coquimbo(hazard={"scenarios": count}), "front.csv"


def cities_cases():
    def at(city, *names):
        return [DATA / "data" / "cities" / city / name for name in names]

    roads, faults = at("duitama", "duitama.osm.pbf", "faults.geojson")
    city = {"roads": roads, "population": 115_000}
    yield "duitama", {"city": city}, "front.csv"
    yield (
        "duitama-all",
        {"city": city, "hazard": {"earthquake": {"fault": faults}}} | BRIEF,
        "exports",
    )
    for name, people, sites, fault in (
        ("berkeley", "blockgroup_population_2020.csv", "candidate_sites.csv", "Hayward"),
        ("marikina", "barangay_population_2024.csv", "marikina_pois.geojson", None),
    ):
        files = at(name, f"{name}_drive.osm.bz2", people, "boundary.geojson", sites)
        city = dict(zip(("roads", "population", "boundary", "sites"), files, strict=True))
        yield name, {"city": {key: city[key] for key in ("roads", "population")}}, "front.csv"
        quake = {"fault": at(name, "faults.geojson")[0], "fault_name": fault}
        yield f"{name}-all", {"city": city, "hazard": {"earthquake": quake}} | BRIEF, "exports"
        if name == "berkeley":
            quake = {"shakemap": at(name, "shakemap_loma_prieta_1989_grid.xml.gz")[0]}
            yield (
                "berkeley-shakemap",
                {"city": city, "hazard": {"earthquake": quake}} | BRIEF,
                "front.csv",
            )


if __name__ == "__main__":
    args = options(__doc__, jobs=1, set="coquimbo")
    cases = {case[0]: case for case in globals()[f"{args.set}_cases"]()}
    table = run_cases(f"studies-{args.set}", run_study, cases, args)
    if args.set == "scaling":
        figures = table[["seconds", "job_seconds", "largest_mb"]]
        print(
            f"ten times the scenarios multiplies\n{(figures.iloc[-1] / figures.iloc[0]).round(1)}"
        )
