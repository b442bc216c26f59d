# The textbook case of one tool: single-pass turning, after the example in Groover,
# Fundamentals of Modern Manufacturing. The book finds 42 m/min for the least cost and
# 50 m/min for the least time (--objective time). Here an edge makes a whole number of parts.
version: 1
name: Single-pass turning
line:
  cost_per_minute: 30 /h
  aux_time: 5 min               # handling the part
changeover:
  intervals: {from: 1, to: 24, step: 1}
heads:
  - name: lathe
    stroke: 500
    tools:
      - name: hss-tool
        diameter: 100
        cut_length: 500
        speed: [5, 200]
        feed: 0.25
        change_time: 2 min
        edge_cost: 3
        life: {law: taylor, c: 70, n: 0.125}
