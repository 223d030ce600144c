# yaml-language-server: $schema=../../schemas/config.schema.json
# Changes to a table with one row a patient. Fields name the table's columns: the envelope is taken off.
# An update replaces the whole row, and a delete erases the patient.
#   {"op": "u", "before": null, "after": {"patient_id": 7, "admitted_at": 1709287200000000, "age": 71, "creatinine": 1.2}, "source": {"connector": "postgresql"}, "ts_ms": 1709290800000}
name: warehouse
kafka:
  brokers: [localhost:9092]
sources:
  - topic: ehr.public.admissions
    format: record
    fields: { patient: patient_id, time: admitted_at }
variables:
  age: { range: [0, 120] }
  creatinine: { range: [0.1, 25], transform: log }
  albumin: { range: [0.5, 7] }
  length_of_stay: { from: [los_days], range: [0, 365], transform: log1p }
cohorts:
  stay:
    outcome: length_of_stay
    window: { type: cumulative, maxPatients: 50000 }
    refit: { every: 1d }
