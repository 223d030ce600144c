# yaml-language-server: $schema=../../schemas/config.schema.json
# How far does creatinine rise in the first week, against its value on the first day? It reads FHIR.
# A ratio of 1.5 or more is acute kidney injury.
name: creatinine-rise
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: fhir
    format: fhir
variables:
  admission: { marker: true }
  age: { from: [birthDate] }
  baseline:
    { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, take: first, during: [-12h, 24h] }
  peak: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], take: max, during: [24h, 7d] }
  rise: { formula: peak / baseline, transform: log }
  bun: { from: ["3094-0"], unit: mg/dL, range: [1, 300], transform: log, during: [-12h, 24h] }
  vancomycin: { from: ["11124"], take: any }
  diabetes: { from: ["E10*", "E11*"], take: any, during: [-730d, 24h] }
cohorts:
  kidney:
    outcome: rise
    covariates: [age, baseline, bun, vancomycin, diabetes]
    followUp: { from: 24h, to: 7d, grace: 1d }
    window: { type: sliding, size: 180d }
    refit: { every: 1d }
    minPatients: 200
