from pathlib import Path

from quakeroute.jobs import job, study_of
from quakeroute.report.exports import export_study
from quakeroute.report.findings import read_findings

with job(snakemake):
    study, folder = study_of(snakemake), Path(snakemake.output[0])
    export_study(read_findings(folder.parent, study), study.report, folder)
