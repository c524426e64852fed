# @package _global_
# The paper's full protocol. It shares the folder of `paper` to reuse its proven runs.
defaults:
  - paper

control_time_limit: null
