# Crossing has a row only while the neighbour is off the bridge, and being on it
# together ends the task.
version: 1
name: bridge
horizon: 8
models:
  cart:
    states: {bank: {}, deck: {labels: [deck]}}
    transitions:
    - {from: bank, action: stay, to: {bank: 1}}
    - {from: bank, action: enter, when: {deck: 0}, to: {deck: 0.9, bank: 0.1}}
    - {from: deck, action: leave, to: {bank: 1}, reward: 1}
agents:
- {name: a, model: cart, start: bank}
- {name: b, model: cart, start: bank}
edges: [[a, b]]
tasks:
- {name: alone, agents: [a], formula: "G !(deck & exists 1 deck)", probability: 1}
- {name: cross, agents: all, formula: "F deck", probability: 0.95}
