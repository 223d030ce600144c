# yaml-language-server: $schema=../../schemas/config.schema.json
# Every hour of intensive care: will sepsis begin within 12 hours? It reads three tables. Alerts go back to the
# chart as FHIR RiskAssessment, and no model forecasts until someone approves one with `sprime models serve`.
name: sepsis
kafka:
  brokers: [localhost:9092]
anchor: admission
sources:
  - topic: events
    format: result
    fields: { patient: mrn, time: happened, code: event, birthDate: born }
    maxSilence: 12h
  - topic: vital-signs
    fields: { patient: mrn, time: charted }
  - topic: results
    format: result
    fields: { patient: mrn, time: collected, issued: verified, id: result_id, code: test }
variables:
  admission: { marker: true }
  discharge: { marker: true }
  sepsis: { marker: true }
  age: { from: [birthDate] }
  heart_rate: { unit: /min, range: [20, 300], take: [last, mean, slope], recent: 12h }
  systolic: { unit: "mm[Hg]", range: [30, 300], take: [last, min], recent: 12h }
  breathing: { unit: /min, range: [2, 80], take: [last, mean], recent: 12h }
  temperature: { unit: Cel, range: [28, 43], take: [last, max, change], recent: 12h }
  shock_index: { formula: heart_rate_last / systolic_last }
  lactate: { from: [LACTATE], unit: mmol/L, range: [0.1, 35], transform: log, take: [last, since] }
  creatinine: { from: [CREA], unit: mg/dL, range: [0.1, 25], transform: log, take: [last, since] }
  wbc: { from: [WBC], unit: 10*9/L, range: [0.05, 300], transform: log, take: [last, since] }
cohorts:
  sepsis12:
    outcome: sepsis
    repeat: { every: 1h, for: 14d }
    followUp: { to: 12h, until: [discharge], grace: 2d }
    window: { type: sliding, size: 270d }
    refit: { every: 14d }
    minPatients: 1000
    model: { curves: true, indicators: true }
    serve: approved
    alert: { above: 0.03, quiet: 12h }
    fhir: alerts
