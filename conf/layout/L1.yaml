# One picker per buffer.
name: L1
buffers: [B1, B2, B3, B4, B5, B6]
segment_time: 1
pickers:
  P1: [B1]
  P2: [B2]
  P3: [B3]
  P4: [B4]
  P5: [B5]
  P6: [B6]
