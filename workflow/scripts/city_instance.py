from quakeroute.files import read_dataset
from quakeroute.hazard.instance import build_instance
from quakeroute.jobs import announce, job, study_of
from quakeroute.problem.instance import write_instance
from quakeroute.search.pool import write_pool
from quakeroute.search.shares import construct

with job(snakemake):
    study = study_of(snakemake)
    asked = build_instance(read_dataset(snakemake.input.scenarios), study.relief)
    instance, first_plan = construct(asked, study.seed)
    if warning := instance.dataset.attrs.get("shares_lowered"):
        announce(f"warning: {warning}")
    write_pool(first_plan, snakemake.output.constructed)
    write_instance(instance, snakemake.output.instance)
