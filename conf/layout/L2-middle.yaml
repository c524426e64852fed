# The other reading of L2 in which a picker's buffers are neighbours and P4 keeps B4 and B5.
# It keeps the name, and therefore the orders, of L2.
defaults:
  - L2

pickers:
  P1: [B1]
  P2: [B2, B3]
