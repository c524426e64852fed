"""The Hydra layer takes config files and overrides, and gives validated jobs."""
