# Machines in a ring share power: one charges well only while no neighbour does.
version: 1
name: charger
horizon: 12
models:
  machine:
    states: {full: {}, low: {}, flat: {labels: [flat]}}
    transitions:
    - {from: full, action: work, to: {full: 0.5, low: 0.5}, reward: 3}
    - {from: full, action: wait, to: {full: 1}}
    - {from: low, action: work, to: {low: 0.6, flat: 0.4}, reward: 3}
    - {from: low, action: wait, to: {low: 1}}
    - {from: low, action: charge, when: {charge: 0}, to: {full: 1}}
    - {from: low, action: charge, to: {low: 0.8, flat: 0.2}}
    - {from: flat, action: charge, when: {charge: 0}, to: {full: 0.5, low: 0.5}}
    - {from: flat, action: charge, to: {flat: 1}}
agents:
- {name: m, count: 10, model: machine, start: full}
edges: ring
tasks:
- {name: alive, agents: all, formula: "G[0,11] (flat -> X !flat)", probability: 0.95}
