name: sample
anchor: admitted
sources:
  - { topic: feed }
variables:
  lab: {}
  admitted: { marker: true }
  died: { marker: true }
cohorts:
  c:
    outcome: died
    followUp: { from: 1d, to: 3d }
    window: { type: sliding, size: 30d }
    refit: { every: 1d }
    minPatients: 10
