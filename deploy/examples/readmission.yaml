# yaml-language-server: $schema=../../schemas/config.schema.json
# Who is back within 30 days of leaving alive? It reads three tables, as a hospital keeps them.
name: readmission
kafka:
  brokers: [localhost:9092]
anchor: discharge
sources:
  - topic: stays
    fields: { patient: mrn, encounter: stay, time: admitted }
  - topic: patients
    timeless: true
    fields: { patient: mrn, birthDate: born }
  - topic: results
    format: result
    fields: { patient: mrn, encounter: stay, time: collected, issued: verified, id: result_id, code: test }
variables:
  admission: { marker: true, at: admitted }
  discharge: { marker: true, at: discharged }
  death: { marker: true, at: died, recent: 30d } # as known at the discharge
  age: { from: [birthDate] }
  sex: { from: [sex], levels: [F, M] }
  stays_in_year: { marker: true, at: admitted, take: count, scope: patient, during: [-365d, 0h] }
  haemoglobin: { from: [HB], unit: g/L, range: [20, 250], during: [-7d, 0h] }
  sodium: { from: [SODIUM], unit: mmol/L, range: [95, 185], during: [-7d, 0h] }
cohorts:
  readmitted:
    outcome: admission
    where: { death: { max: 0 } }
    followUp: { to: 30d, grace: 2d }
    window: { type: sliding, size: 730d }
    refit: { every: 7d }
    minPatients: 500
    validateBy: [sex]
