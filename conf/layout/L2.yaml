# Pickers who serve several buffers. The paper's text fixes only P4; the rest is an assumption.
name: L2
buffers: [B1, B2, B3, B4, B5, B6]
segment_time: 1
pickers:
  P1: [B1, B2]
  P2: [B3]
  P3: [B6]
  P4: [B4, B5]
