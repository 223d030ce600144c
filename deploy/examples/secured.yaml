# yaml-language-server: $schema=../../schemas/config.schema.json
# TLS and SCRAM to the brokers, basic authentication to the registry, and no identifier written in the clear.
name: icu-secured
kafka:
  brokers: [kafka-1.hospital.example:9093, kafka-2.hospital.example:9093]
  # For a private authority or mutual TLS: { caFile: ca.pem, certFile: client.pem, keyFile: client.key }
  ssl: true
  sasl:
    mechanism: scram-sha-512
    username: sprime
    password: ${KAFKA_PASSWORD}
  schemaRegistry:
    url: https://registry.hospital.example
    username: sprime
    password: ${REGISTRY_PASSWORD}
  replicationFactor: 3
pseudonymize:
  key: ${PSEUDONYM_KEY}
sources:
  - topic: patient-records
    format: record
    fields: { patient: patient, time: admitted_at }
variables:
  age: { range: [0, 120] }
  creatinine: { range: [0.1, 25], transform: log }
  creatinine_day2: { range: [0.1, 25], transform: log }
cohorts:
  kidney:
    outcome: creatinine_day2
    window: { type: sliding, size: 90d }
    refit: { every: 1h }
