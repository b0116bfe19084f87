# Cross by the bridge, or wait for a ferry that is quicker but may founder.
horizon: 4
initial: shore
objective: minimize
risk_bounds: {sink: 0.05}
cost_bounds: {fare: 3}
states:
  shore:
    actions:
      bridge: {value: 6, next: {across: 1}}
      wait: {value: 1, next: {shore: 0.4, calm: 0.4, rough: 0.2}}
  calm:
    actions:
      board: {value: 1, costs: {fare: 4}, next: {across: 1}}
  rough:
    actions:
      board: {value: 1, costs: {fare: 2}, next: {at_sea: 1}}
      bridge: {value: 6, next: {across: 1}}
  at_sea:
    risk: {sink: 0.2}
  across: {}
