"""Lower bounds on the makespan, from quick relaxations to a proof by CP-SAT."""
