# Hydra's plugins. An experiment can override a choice that is made here, but none in config.yaml.
defaults:
  - override /hydra/launcher: local
  - override /hydra/sweeper: resuming
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none
