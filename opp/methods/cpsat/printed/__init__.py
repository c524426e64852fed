"""The paper's equations as printed, on CP-SAT."""
