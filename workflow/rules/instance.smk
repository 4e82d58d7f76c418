TARGETS.append("results/{study}/instance.nc")


rule given_instance:
    """Validate the study's own instance, or generate one of the paper's test problems."""
    input:
        files("instance"),
    output:
        "results/{study}/instance.nc",
    log:
        "results/{study}/logs/instance.log",
    benchmark:
        "results/{study}/benchmarks/instance.tsv"
    wildcard_constraints:
        study=studies(lambda study: study.instance),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sized(1000, 50),
        runtime=sized(5, 0.05),
    params:
        settings=settings("seed", "instance"),
        code=code("given_instance.py"),
    script:
        "../scripts/given_instance.py"
