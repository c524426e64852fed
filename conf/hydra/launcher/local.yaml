# This machine's cores, through joblib. The sweeper sets n_jobs from `jobs` and `workers`.
defaults:
  - joblib

batch_size: 1
