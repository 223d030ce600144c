# yaml-language-server: $schema=../../schemas/config.schema.json
# Three feeds of the same patients, who go by their medical record number in each.
name: hospital
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: adt-and-labs
    format: hl7v2
    identifier: { type: MR }
  - topic: vital-signs
    format: fhir
    identifier: { authority: "https://hospital.example/mrn" }
  - topic: discharges
    format: record
    fields: { patient: mrn, time: discharged_at }
variables:
  admission: { marker: true }
  age: { from: [birthDate], range: [0, 120] }
  creatinine:
    { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, take: first, during: [0h, 24h] }
  heart_rate: { from: ["8867-4"], unit: /min, range: [20, 300], take: mean, during: [0h, 24h] }
  temperature: { from: ["8310-5"], unit: Cel, range: [28, 43], take: max, during: [0h, 24h] }
  length_of_stay: { from: [los_days], unit: d, range: [0, 365], transform: log1p }
cohorts:
  stay:
    outcome: length_of_stay
    window: { type: sliding, size: 365d }
    refit: { every: 1d }
