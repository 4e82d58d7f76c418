scheduler: greedy # starts faster than the ILP scheduler
rerun-incomplete: true # so that a killed run resumes
keep-going: true # a study or variant without a plan does not stop the others
quiet: [rules, host, reason]
