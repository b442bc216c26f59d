# Three CNC stations for a grey-iron brake bracket. In a station the tools cut one after another, so
# the plan decides which tool is sped up and which is spared. The tools are in cnc-line-tools.csv.
#
# - mill-63 roughs and finishes with the same inserts. It has a row for each cut, with the life of
#   that cut alone. A cut's index time is the move to it, on top of the tool change.
# - drill-8.5 drills two hole patterns. Its life is known only for both together, so that stands on a
#   row of its own, which names no cut.
# - face-80 wears out soonest, so it has a sister in the magazine, and is changed with no stop.
#
# The job is illustrative: lives and prices are invented.
version: 1
name: Brake bracket
currency: EUR

line:
  cost_per_minute: 150 /h
  time_factor: 1.1
  min_parts_per_hour: 40
  rpm_step: 10                  # round numbers for the programs
  feed_rate_step: 5

changeover:
  intervals: [2 h, 4 h, 8 h, 16 h, 24 h, 48 h]  # a shift is 8 h; read as the parts made at that output
  stop_time: 4 min
  coinciding_stops: shared
  nested: true
  max_groups: 3
  crew: 2                       # two people share the swaps

tools_file: cnc-line-tools.csv
tool_types:                     # all carbide, but for the taps
  mill:
    speed: [120, 280]
    feed_per_tooth: [0.08, 0.25]
    change_time: 3 min
    index_time: 4 s             # the tool change and the rapid move before the cut
    life: {law: reference, n: 0.3, y: 0.35, speed: 190, feed: 0.18}
  drill:
    speed: [50, 110]
    feed: [0.1, 0.28]
    change_time: 1.5 min
    index_time: 4 s
    life: {law: reference, n: 0.25, y: 0.4, speed: 80, feed: 0.22}
  boring-bar:
    speed: [100, 240]
    feed: [0.08, 0.22]
    change_time: 2.5 min
    index_time: 4 s
    life: {law: reference, n: 0.25, y: 0.25, speed: 160, feed: 0.16}
  reamer:
    speed: [25, 60]
    feed: [0.2, 0.6]
    change_time: 2 min
    index_time: 4 s
    life: {law: reference, n: 0.3, y: 0.5, speed: 40, feed: 0.45}
  tap:
    speed: [10, 25]
    change_time: 1 min
    index_time: 4 s
    life: {law: reference, n: 0.4, speed: 18}

heads:
  - {name: op10, sequence: true, aux_time: 14 s, feed_rate: {max: 4000}}
  - {name: op20, sequence: true, aux_time: 18 s, feed_rate: {max: 4000}, machines: 2}  # two share the parts
  - {name: op30, sequence: true, aux_time: 12 s, feed_rate: {max: 4000}}
