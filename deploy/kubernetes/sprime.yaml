# Put your own brokers, sources, variables and cohorts here. `sprime init` drafts the last three.
name: icu
kafka:
  brokers: [kafka.example.org:9093]
  ssl: { caFile: /run/secrets/sprime/kafka-ca.pem }
  sasl:
    mechanism: scram-sha-512
    username: sprime
    passwordFile: /run/secrets/sprime/kafka-password
  replicationFactor: 3
http: { host: 0.0.0.0, port: 9464 }
pseudonymize: { keyFile: /run/secrets/sprime/pseudonym-key }
sources:
  - topic: patient-records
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
