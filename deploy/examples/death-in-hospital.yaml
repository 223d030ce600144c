# yaml-language-server: $schema=../../schemas/config.schema.json
# Who dies before leaving hospital, judged at the end of the first day? It reads HL7 admissions and results.
# A result counts from when it was reported (OBR-22), and a diagnosis from the message that brought it.
name: death-in-hospital
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: hl7
    format: hl7v2
    fields: { encounter: PV1-19 }
variables:
  admission: { marker: true }
  discharge: { marker: true }
  death: { marker: true }
  age: { from: [birthDate] }
  sex: { from: [sex], levels: [F, M] }
  # These reach back to the emergency room, whose tests may carry no encounter.
  creatinine:
    {
      from: ["2160-0"],
      unit: mg/dL,
      range: [0.1, 25],
      transform: log,
      take: [first, last],
      during: [-12h, 24h],
    }
  lactate:
    { from: ["2524-7"], unit: mmol/L, range: [0.1, 35], transform: log, take: max, during: [-12h, 24h] }
  sodium: { from: ["2951-2"], unit: mmol/L, range: [95, 185], take: min, during: [-12h, 24h] }
  sepsis: { from: ["A40*", "A41*"], take: any }
cohorts:
  death:
    outcome: death
    # A discharge competes with death: the risk is that of dying first.
    followUp: { from: 24h, to: 60d, until: [discharge], grace: 2d }
    window: { type: sliding, size: 365d }
    refit: { every: 1d }
    minPatients: 500
    validateBy: [sex]
    model: { family: cox, keep: [age, sex], indicators: true }
