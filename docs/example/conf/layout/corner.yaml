name: corner
buffers: [A, B, C]
segment_time: [1, 2, 2, 1, 4]
pickers:
  P1: [A, B]
  P2: [B, C]
