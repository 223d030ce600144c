name: sample
anchor: admitted
sources:
  - topic: feed
variables:
  a: {}
  b: {}
  y: {}
  admitted: { marker: true }
cohorts:
  c:
    outcome: y
    window: { type: sliding, size: 10d }
    refit: { every: 1d }
    minPatients: 5
