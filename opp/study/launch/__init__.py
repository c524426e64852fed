"""The launch layer takes jobs, and runs them on local cores or on Slurm."""
