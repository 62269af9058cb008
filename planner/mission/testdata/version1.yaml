# Every key of version 1 of the format. Every later release must read this file.
version: 1
name: sampler
horizon: 6
step_seconds: 20
robot: {radius: 0.2, max_speed: 0.8, max_acceleration: 1, max_turn_rate: 2, max_turn_acceleration: 4}
extra_labels: [fire]
map:
  cell: 4.0
  slip: 0.1
  grid:
    - "R P ."
    - ". # G"
  legend:
    R: {labels: [red], reward: 1}
    P: {labels: [green, blue]}
    G: {labels: [green], values: {heat: 5}}
  areas:
    r0c2: {reward: 3}
    r0c1: {labels: [blue]}
    r1c0: {blocked: true}
  obstacles:
    - [[1, 1], [1, 2], [2, 1], [1, 1]]
models:
  field:
    states: {healthy: {}, sick: {labels: [infected]}}
    transitions:
      - {from: healthy, action: cultivate, when: {red: 0, fallow: 0}, to: {healthy: 0.99, sick: 0.01}, reward: 10}
      - {from: healthy, action: cultivate, to: {healthy: 0.8, sick: 0.2}, reward: 10}
      - {from: sick, action: fallow, to: {healthy: 0.2, sick: 0.8}, reward: 1}
agents:
  - {name: zoë, start: r0c0}
  - {name: b, start: r0c1, within: [r0c0, r1c1], slip: 0.25}
  - {name: f, count: 2, model: field, start: healthy}
edges:
  - [zoë, b]
  - {between: [b, f_1], values: {y: 2}}
  - {graph: line, agents: [f]}
tasks:
  - name: cover
    agents: [zoë]
    formula: "G[0,4] (red -> F[0,2] exists 1 [moves <= 4] blue)"
    probability: 0.95
  - name: cool
    agents: all
    formula: "!fire U (heat >= 5 | exists 1 [y > 1] infected)"
    probability: 0.1
