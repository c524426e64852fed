name: auto
# Each part can be switched off for an ablation, as in method.params.proof=false.
params:
  squeeze: true  # the construction for long orders with little slack
  tabu: true  # tabu search
  annealing: true  # simulated annealing, with or without a floor
  population: true  # starting runs between good schedules
  stagger: true  # starts ranked by Palmer's slope
  beam: true  # the launch rule and its beam, on a floor
  proof: true  # CP-SAT's search for a better schedule or a proof
