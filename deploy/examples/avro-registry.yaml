# yaml-language-server: $schema=../../schemas/config.schema.json
# Avro in Confluent's wire format. Writer schemas come from the registry, and the outputs' are registered there.
# With no registry, list the writer schemas under the source's avroSchemas and use single-object encoding.
name: icu-avro
kafka:
  brokers: [localhost:9092]
  schemaRegistry: http://localhost:8081
sources:
  - topic: patient-records-avro
    format: record
    fields: { patient: patient, time: admitted_at }
variables:
  age: { range: [0, 120] }
  creatinine: { range: [0.1, 25], transform: log }
  lactate: { range: [0.1, 35], transform: log }
  creatinine_day2: { range: [0.1, 25], transform: log }
cohorts:
  kidney:
    outcome: creatinine_day2
    window: { type: sliding, size: 90d }
    refit: { every: 1h }
