# A muster mission. After each change: muster check FILE
version: 1
horizon: 12               # steps run from 0 to 12

map:
  cell: 4.0               # side of an area, in metres
  slip: 0.02              # chance that a move fails and the robot stays
  grid:                   # top row first; areas are r0c0, r0c1, ...; # is a wall
    - "D . W"
    - ". # ."
    - "D . W"
  legend:
    D: {labels: [dock]}
    W: {labels: [work], reward: 1}     # earned by each robot there, each step

agents:
  - {name: robot, count: 4, start: dock}   # robot_0 to robot_3, spread over the docks

edges: ring               # who neighbours whom; or list pairs: [[robot_0, robot_1]]

tasks:                    # each must hold at each of its agents
  - name: recharge        # be at a dock at some step from 6 to 10
    agents: all
    formula: "F[6,10] dock"
    probability: 0.95
  - name: cover           # from step 3 on, it or a neighbour is at work
    agents: all
    formula: "G[3,12] (work | exists 1 work)"
    probability: 0.9
