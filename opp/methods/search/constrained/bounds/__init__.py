"""Lower bounds on lateness and makespan, proofs by CP-SAT, and the causes of infeasibility."""
