"""The paper's equations exactly as printed. These are evidence, not methods to schedule with."""
