# A made-up haberdashery with four buffers along one conveyor.
time_unit: min
buffers: [Fabric, Thread, Buttons, Tools]  # in conveyor order
segment_time: [0.5, 1, 0.5, 0.5, 0.5, 2]  # start depot to Fabric, ..., end depot back to start
pick_time: {per_line: 1.5, per_unit: 0.25}  # for rows that give none
pickers:
  Cutter 1: [Fabric]
  Cutter 2: [Fabric, Thread]
  Small goods: [Thread, Buttons, Tools]

# What the line can hold. Leave a key out for no limit.
places: {Fabric: 3, Thread: 2, Buttons: 2, Tools: 2}  # or one number for all
max_containers: 4
launch_interval: 0.5
shifts: [08:00-08:30, 08:40-12:00]  # for all pickers, with a break
