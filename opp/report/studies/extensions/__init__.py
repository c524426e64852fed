"""The reports of the experiments on what the paper leaves to future work."""
