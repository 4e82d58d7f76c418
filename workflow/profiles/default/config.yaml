scheduler: greedy # starts faster than the ILP scheduler
rerun-incomplete: true # so that a killed run resumes
quiet: [rules, host, reason]
