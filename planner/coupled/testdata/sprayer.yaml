# A robot cures two plots from the pump, and must also fetch water now and then.
# Two more robots, far from all that, cover each other.
version: 1
name: sprayer
horizon: 12
map:
  cell: 4
  slip: 0.05
  grid: ["W . R P"]
  legend:
    W: {labels: [well]}
    R: {labels: [red], reward: 1}
    P: {labels: [pump]}
models:
  plot:
    states: {well_grown: {}, sick: {labels: [sick]}}
    transitions:
    - {from: well_grown, action: grow, to: {well_grown: 0.9, sick: 0.1}, reward: 2}
    - {from: well_grown, action: rest, to: {well_grown: 1}}
    - {from: sick, action: rest, when: {pump: 1}, to: {well_grown: 1}}
    - {from: sick, action: rest, to: {sick: 1}}
agents:
- {name: robot, start: r0c2}
- {name: east, model: plot, start: well_grown}
- {name: west, model: plot, start: well_grown}
- {name: a, start: r0c3}
- {name: b, start: r0c3}
edges: [[robot, east], [robot, west], [a, b]]
tasks:
- {name: fetch, agents: [robot], formula: "F[2,8] well", probability: 0.9}
- {name: cure, agents: [east, west], formula: "G[0,9] (sick -> F[0,3] !sick)", probability: 0.9}
- {name: cover, agents: [a, b], formula: "G[0,12] (red -> exists 1 pump)", probability: 0.9}
