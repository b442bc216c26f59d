# A rotary transfer machine that makes a brass nozzle. Its tools are changed between shifts.
# Failures have a price here, so tevg chooses each tool's risk, and the job needs no `survival`.
# The figures are invented.
name: Nozzle on a rotary transfer machine
currency: EUR
line:
  cost_per_minute: 150 /h
  aux_time: 1.4 s           # the table indexes, and the units move in and out
  time_factor: 1.12
  min_parts_per_hour: 620
  rpm_step: 50              # priced tools with scatter need steps of both speed and feed rate
  feed_rate_step: 2
changeover:
  intervals: [4 h, 8 h, 16 h]   # half a shift, or whole shifts, at the required output
  stop_time: 3 min
  coinciding_stops: shared
  nested: true

tool_types:
  insert:
    change_time: 1.5 min
    life: {law: reference, material: coated}
    scatter: 0.25           # lognormal; `tevg fit` gives this from a change log
    failure_time: 8 min     # to notice, clear the table and swap the tool
    failure_cost: 25        # the parts that are scrapped
  drill:
    change_time: 2 min
    life: {law: reference, material: carbide}
    weibull: 3.5            # in place of scatter; the life below is the median
    failure_time: 12 min
    failure_cost: 40

heads:
  - name: cut-off
    stroke: 7
    tools:
      - {name: parting-blade, type: insert, diameter: 14, cut_length: 7, edge_cost: 7,
         speed: [100, 160], feed: [0.025, 0.06], life: {parts: 7000, rpm: 2800, feed: 0.04}}
  - name: turn
    stroke: 13
    tools:
      - {name: hollow-mill, type: insert, diameter: 11, cut_length: 11, edge_cost: 12,
         speed: [75, 130], feed: [0.05, 0.11], life: {parts: 9000, rpm: 2600, feed: 0.08}}
  - name: bore
    stroke: 16
    tools:
      - {name: drill-4.2, type: drill, diameter: 4.2, cut_length: 14, edge_cost: 18,
         speed: [35, 70], feed: [0.04, 0.09], life: {parts: 14000, rpm: 3800, feed: 0.065}}
  - name: jet
    stroke: 6.5
    tools:
      - name: drill-1.2
        type: drill
        diameter: 1.2
        cut_length: 5.5
        edge_cost: 13
        speed: [14, 32]
        feed: [0.01, 0.025]
        life: {parts: 9000, rpm: 5200, feed: 0.021}
        # It also snaps, new or old, about once in 30,000 parts. Earlier changes do not help with that.
        # Nothing is known of faster settings, so it runs no faster than the speed and feed above.
        breaks_every: 30000
  - name: thread
    stroke: 16                # in and out
    tools:
      # It has no scatter and no price: it is taken to last exactly as long as its law says.
      - {name: tap-M5, diameter: M5, cut_length: 6, change_time: 2 min, edge_cost: 15,
         speed: [4, 14], life: {law: reference, n: 0.4, parts: 12000, rpm: 500}}
