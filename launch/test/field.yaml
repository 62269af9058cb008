# Three robots that must keep crossing a small yard, so that one which stops is
# soon noticed. Steps are short because some tests run on the real clock.
version: 1
name: field
horizon: 14
step_seconds: 4
robot: {radius: 0.1, max_speed: 1.5, max_acceleration: 3.0, max_turn_rate: 5.0, max_turn_acceleration: 15.0}
map:
  cell: 2.0
  grid:
    - "R G"
    - "R G"
    - "R G"
  legend:
    R: {labels: [red], reward: 1}
    G: {labels: [green]}
agents:
  - {name: ant, start: r0c0}
  - {name: bee, start: r1c0}
  - {name: cat, start: r2c0}
edges:
  - [ant, bee]
  - [bee, cat]
tasks:
  - name: shuttle
    agents: all
    formula: "G[0,11] (F[0,3] red & F[0,3] green)"
    probability: 1
