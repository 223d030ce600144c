# yaml-language-server: $schema=../../schemas/config.schema.json
# Every six hours of a stay: will acute kidney injury begin within two days? It reads FHIR, where a result
# counts from its `issued` time. The outcome is KDIGO's creatinine rule, without its urine and dialysis criteria.
name: kidney-injury
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: fhir
    format: fhir
variables:
  admission: { marker: true }
  discharge: { marker: true }
  age: { from: [birthDate] }
  creatinine: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, take: [last, since] }
  lowest_48h: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, take: min, recent: 48h }
  lowest_7d: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, take: min, recent: 7d }
  kidney_injury: { when: creatinine_last - lowest_48h >= 0.3 or creatinine_last >= 1.5 * lowest_7d }
  creatinine_trend: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], take: slope, recent: 3d }
  bun: { from: ["3094-0"], unit: mg/dL, range: [1, 300], transform: log }
  lowest_pressure: { from: ["8480-6"], unit: "mm[Hg]", range: [30, 300], take: min, recent: 24h }
  vancomycin: { from: ["11124"], take: any, recent: 3d }
  diabetes: { from: ["E10*", "E11*"], take: any, during: [-730d, 0h] }
cohorts:
  kidney48:
    outcome: kidney_injury
    repeat: { every: 6h, for: 14d }
    followUp: { to: 48h, until: [discharge], grace: 6h }
    window: { type: sliding, size: 365d }
    refit: { every: 7d }
    minPatients: 1000
    model: { curves: true, indicators: true }
    alert: { above: 0.2, quiet: 48h }
