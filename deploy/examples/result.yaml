# yaml-language-server: $schema=../../schemas/config.schema.json
# One message holds one result. A correction comes under the same result_id:
#   {"mrn": "p1", "stay": "v1", "result_id": "r1", "test": "CREA", "value": 106.1, "unit": "umol/L", "collected": "01/03/2024 10:00", "verified": "01/03/2024 11:05", "status": "final"}
name: laboratory
kafka:
  brokers: [localhost:9092]
timezone: Europe/London
sources:
  - topic: lab-results
    format: result
    dateOrder: dmy
    fields:
      patient: mrn
      encounter: stay # each stay is a row of its own
      time: collected
      code: test
      value: value
      unit: unit
      issued: verified
      status: status
      id: result_id
variables:
  creatinine: { from: [CREA], unit: mg/dL, range: [0.1, 25], transform: log, take: first, during: [0h, 24h] }
  urea: { from: [UREA], unit: mmol/L, range: [0.3, 100], take: first, during: [0h, 24h] }
  crp: { from: [CRP], unit: mg/L, censored: half, transform: log, take: max, during: [0h, 24h] }
  vancomycin: { from: [VANC], unit: mg/L, molarMass: 1449.3, take: max, during: [0h, 24h] }
  creatinine_day2: { from: [CREA], unit: mg/dL, range: [0.1, 25], transform: log, during: [24h, 48h] }
cohorts:
  kidney:
    outcome: creatinine_day2
    window: { type: tumbling, size: 30d, grace: 3d }
    refit: { cron: "0 6 * * *" }
