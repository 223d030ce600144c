# yaml-language-server: $schema=../../schemas/config.schema.json
# FHIR R4 resources or Bundles as JSON. A stay starts with its inpatient Encounter.
name: fhir-wards
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: fhir-resources
    format: fhir
    fields: { encounter: encounter }
variables:
  admission: { marker: true }
  age: { from: [birthDate], range: [0, 120] }
  sex: { levels: [female, male] }
  creatinine:
    {
      from: ["2160-0", "38483-4", "14682-9"],
      unit: mg/dL,
      range: [0.1, 25],
      transform: log,
      take: first,
      during: [-6h, 24h],
    }
  systolic: { from: ["8480-6"], unit: "mm[Hg]", range: [30, 300], take: min, during: [0h, 24h] }
  weight: { from: ["29463-7"], unit: kg, range: [20, 400], take: first }
  creatinine_day2:
    {
      from: ["2160-0", "38483-4", "14682-9"],
      unit: mg/dL,
      range: [0.1, 25],
      transform: log,
      during: [24h, 48h],
    }
cohorts:
  kidney:
    outcome: creatinine_day2
    window: { type: sliding, size: 180d }
    refit: { every: 6h }
