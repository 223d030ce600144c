# yaml-language-server: $schema=../../schemas/config.schema.json
# What will an outpatient's next HbA1c be? Each measurement starts an episode, and the next one is its outcome.
name: next-hba1c
kafka:
  brokers: [localhost:9092]
anchor: measured
sources:
  - topic: results
    format: result
    fields: { birthDate: born, issued: verified }
variables:
  measured: { from: ["4548-4"], marker: true }
  age: { from: [birthDate] }
  hba1c: { from: ["4548-4"], unit: "%", range: [3, 20], take: [last, mean], during: [-730d, 1d] }
  weight: { from: ["29463-7"], unit: kg, range: [25, 400], during: [-365d, 1d] }
  height: { from: ["8302-2"], unit: cm, range: [100, 230], during: [-1825d, 1d] }
  bmi: { formula: weight / (height / 100) ^ 2 }
  next_hba1c: { from: ["4548-4"], unit: "%", range: [3, 20], take: first }
cohorts:
  hba1c:
    outcome: next_hba1c
    covariates: [age, hba1c_last, hba1c_mean, bmi]
    followUp: { from: 30d, to: 270d, grace: 7d }
    window: { type: sliding, size: 730d }
    refit: { every: 7d }
    minPatients: 200
