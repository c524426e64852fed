# A Slurm job array, through submitit. The sweeper sets timeout_min and cpus_per_task from the
# solver's limit and workers, and array_parallelism from `jobs`.
defaults:
  - submitit_slurm

# Slurm warns a job this long before its end, and submitit gives up at the warning.
signal_delay_s: 10
