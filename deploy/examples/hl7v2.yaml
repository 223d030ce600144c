# yaml-language-server: $schema=../../schemas/config.schema.json
# HL7 v2: ADT for admissions, demographics and merges, ORU for results. One model for each hospital.
name: hl7-wards
kafka:
  brokers: [localhost:9092]
timezone: America/Chicago # for messages whose MSH-7 has no offset
anchor: admission
sources:
  - topic: hl7-messages
    format: hl7v2
    identifier: { type: MR }
    fields: { encounter: PV1-19 }
variables:
  admission: { marker: true }
  age: { from: [birthDate], range: [0, 120] }
  sex: { levels: [F, M] }
  creatinine:
    {
      from: ["2160-0", CREAT],
      unit: mg/dL,
      range: [0.1, 25],
      transform: log,
      take: first,
      during: [-6h, 24h],
    }
  bun: { from: ["3094-0"], unit: mg/dL, range: [1, 300], transform: log, take: first, during: [-6h, 24h] }
  leukocytes: { from: ["6690-2", "26464-8"], unit: 10*9/L, range: [0.05, 300], take: max, during: [-6h, 24h] }
  urine_protein: { from: ["2887-8"], levels: [negative, trace, positive] }
  creatinine_day2:
    { from: ["2160-0", CREAT], unit: mg/dL, range: [0.1, 25], transform: log, during: [24h, 48h] }
cohorts:
  kidney:
    outcome: creatinine_day2
    splitBy: MSH-4
    window: { type: sliding, size: 90d }
    refit: { every: 1h }
