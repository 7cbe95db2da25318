# Applies to every run.
logger: sf6eos  # a line for each job; --verbose shows the rest
scheduler: greedy
# After a kill, the next run simply finishes the work.
rerun-incomplete: true
nolock: true  # the Snakefile takes a lock that ends with its process
