# A reading of L2 in which two zones overlap at B2. It keeps the name and the orders of L2.
defaults:
  - L2

pickers:
  P2: [B2, B3]
