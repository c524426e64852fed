# A made-up floor for the public order export, with a buffer for each of its aisles.
time_unit: s
buffers: [A01, A02, A03, A04, A05, A06, A07, A08, A09, A10, A11]
segment_time: 15
pick_time: {per_line: 20, per_unit: 4}
places: {A01: 4, A02: 8, A03: 4, A04: 4, A05: 4, A06: 8, A07: 4, A08: 4, A09: 4, A10: 12, A11: 4}
max_containers: 60
launch_interval: 3
pickers:
  P1: [A01, A02]
  P2: [A02, A03]
  P3: [A04, A05, A06]
  P4: [A06, A07, A08]
  P5: [A09, A10]
  P6: [A10]
  P7: [A10, A11]
