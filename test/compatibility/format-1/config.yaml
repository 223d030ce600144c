name: sample
sources:
  - topic: feed
    fields: { encounter: stay }
variables:
  a: { take: mean }
  b: {}
  y: {}
  sex: { levels: [F, M] }
cohorts:
  c:
    outcome: y
    splitBy: site
    window: { type: sliding, size: 10d }
    refit: { every: 1d }
    minPatients: 5
