version: 1
requests:
  - step: 4
    id: 007
    unblock: [r0c1]
    relabel: [{area: r0c2, labels: [dock]}]
    reward: [{area: r0c2, reward: 2.5}]
    add_robots: [{name: b, start: r0c2, neighbors: [a]}]
    remove_robots: [c]
    drop_tasks: [visit]
    set_tasks: [{name: rest, agents: all, formula: "F dock", probability: 95%}]
    best_effort: true
  - {step: 1, block: r0c1}
