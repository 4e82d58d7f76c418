"""The lexicographic payoff table: each objective's best, with the others as good as it allows."""

from collections.abc import Mapping, Sequence

from quakeroute.front.record import Record, tightest, with_margin
from quakeroute.milp.oracle import Options, Oracle, Solution


def payoff_table(
    oracle: Oracle[Solution],
    objectives: Sequence[str],
    limits: Mapping[str, float],
    options: Options,
) -> list[Record[Solution]]:
    """A row for each objective, in one process; just one if it proves the model infeasible."""
    rows = []
    for lead in objectives:
        rows.append(payoff_row(oracle, objectives, lead, limits, options))
        if rows[-1].status == "infeasible":
            break
    return rows


def payoff_row(
    oracle: Oracle[Solution],
    objectives: Sequence[str],
    lead: str,
    limits: Mapping[str, float],
    options: Options,
) -> Record[Solution]:
    """Minimise `lead`, then each other objective in order without giving up what was gained.

    The row is `optimal` only if every step was proven, and its gap is the widest step's.
    """
    name = f"best-{lead}"
    best = oracle.minimise({lead: 1.0}, limits, options)
    steps, held, last = [best], dict(limits), lead
    if best.values:
        for objective in (each for each in objectives if each != lead):
            held = tightest(held, {last: with_margin(best.values[last])})
            step = oracle.minimise({objective: 1.0}, held, options, best.solution)
            steps.append(step)
            if step.values and step.values[objective] < best.values[objective]:
                best = step
            last = objective
        if lead != objectives[0]:
            # The row is also the answer at the tightest ε of its objective, and can settle it.
            limits = tightest(limits, {lead: held[lead]})

    status = steps[0].status
    if status == "optimal" and any(step.status != "optimal" for step in steps):
        status = "feasible"
    gaps = [step.gap for step in steps if step.gap is not None]
    return Record(
        name,
        lead,
        dict(limits),
        status,
        best.values,
        bound=steps[0].bound,
        gap=max(gaps) if len(gaps) == len(steps) else None,
        seconds=sum(step.seconds for step in steps),
        solves=len(steps),
        timed_out=any(step.timed_out for step in steps),
        solution=best.solution,
    )
