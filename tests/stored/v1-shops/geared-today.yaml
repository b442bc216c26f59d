name: Gears, a feed box and allowances
line: {cost_per_minute: 2, aux_time: 10 s, parts_per_year: 200000, rpm_step: 10, min_parts_per_hour: today}
changeover: {stop_time: 2 min}
defaults: {change_time: 1 min, life: {material: hss}}
allow: {speed: [-20%, 10%], interval: 100%}
heads:
  - name: drilling
    geared: true
    stroke: 40
    tools:
      - {name: drill-8, diameter: 8, cut_length: 30, edge_cost: 2, today: {rpm: 800, feed_rate: 120, interval: 400}}
      - {name: drill-12, diameter: 12, cut_length: 32, edge_cost: 3, today: {rpm: 560, interval: 400}}
  - name: turning
    stroke: 60
    tools:
      - name: insert
        diameter: 50
        edge_cost: 5
        rpm: {steps: [630, 800, 1000]}
        feed: {steps: {A: 0.16, B: 0.2, C: 0.25}}
        life: {material: coated}
        today: {rpm: 800, feed: 0.2, interval: 200}
