# A small job on which the paper's method misses the optimum. Compare:
#     tevg solve paper-gap.yaml
#     tevg solve paper-gap.yaml --method paper
# Its multiplier search finds only plans on the convex hull of cost against time, and the
# best plan at this output lies off the hull. `tevg front paper-gap.yaml` shows them all.
version: 1
name: Duality gap
line:
  cost_per_minute: 0.5
  aux_time: 0.2
  min_parts_per_hour: 104
changeover:
  intervals: [100, 200, 400, 800]
  stop_time: 3
heads:
  - name: boring
    stroke: 80
    tools:
      - name: rough
        diameter: 60
        cut_length: 60
        speed: [50, 220]
        feed: [0.1, 0.35]
        change_time: 1
        edge_cost: 25
        life: {law: taylor, c: 240, n: 0.2, y: 0.2}
      - name: finish
        diameter: 45
        cut_length: 50
        speed: [50, 220]
        feed: [0.1, 0.25]
        change_time: 1
        edge_cost: 15
        life: {law: taylor, c: 250, n: 0.2, y: 0.2}
