seed: 3
instance: instance.nc
solve:
  method: exact
  solver: HIGHS
  objectives: [unmet, cost]
  limits: {waiting: 400}
  grid: 3
  gap: 1e-4
  time_limit: 60
