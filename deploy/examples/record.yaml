# yaml-language-server: $schema=../../schemas/config.schema.json
# One JSON message, or one CSV row, holds many values of a patient. Any of them may be missing:
#   {"patient": "p1", "admitted_at": "2024-03-01T10:00:00Z", "age": 71, "labs": {"creatinine": 1.2}}
name: icu
kafka:
  brokers: [localhost:9092]
sources:
  - topic: patient-records
    format: record
    fields: { patient: patient, time: admitted_at }
variables:
  age: { range: [0, 120] }
  creatinine: { from: [labs.creatinine], range: [0.1, 25], transform: log }
  lactate: { from: [labs.lactate], range: [0.1, 35], transform: log }
  ward: { levels: [medical, surgical, cardiac] }
  creatinine_day2: { range: [0.1, 25], transform: log }
cohorts:
  kidney:
    outcome: creatinine_day2
    where: { age: { min: 18 } }
    window: { type: sliding, size: 90d }
    refit: { every: 1h }
