# Several pickers at one buffer. The paper's text fixes the doubled buffers, B1 and B6.
name: L3
buffers: [B1, B2, B3, B4, B5, B6]
segment_time: 1
pickers:
  P1: [B1]
  P2: [B1]
  P3: [B2]
  P4: [B3]
  P5: [B4]
  P6: [B5]
  P7: [B6]
  P8: [B6]
