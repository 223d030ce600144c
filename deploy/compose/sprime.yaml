# The node of docker-compose.yml. It reads the hospital of `sprime demo --feed`, whose day lasts 10 seconds.
name: hospital
kafka:
  brokers: [kafka:19092]
  schemaRegistry: http://schema-registry:8081
  partitions: 3
http: { host: 0.0.0.0, port: 9464 }
sources:
  - topic: lab-results
    format: result
    fields: { patient: patient, time: time, code: code, value: value, unit: unit }
variables:
  age: { from: ["30525-0"], unit: a, range: [0, 120], during: [0s, 10s] }
  creatinine: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, during: [0s, 10s] }
  urea: # as its nitrogen
    { from: ["3094-0"], unit: mg/dL, molarMass: 28.014, range: [1, 300], transform: log, during: [0s, 10s] }
  potassium: { from: ["2823-3"], unit: mmol/L, range: [1, 12], during: [0s, 10s] }
  sodium: { from: ["2951-2"], unit: mmol/L, range: [95, 185], during: [0s, 10s] }
  hemoglobin: { from: ["718-7"], unit: g/dL, range: [2, 25], during: [0s, 10s] }
  platelets: { from: ["777-3"], unit: 10*3/uL, range: [2, 2500], transform: log, during: [0s, 10s] }
  lactate: { from: ["2524-7"], unit: mmol/L, range: [0.1, 35], transform: log, during: [0s, 10s] }
  crp: { from: ["1988-5"], unit: mg/L, range: [0.1, 999], transform: log, during: [0s, 10s] }
  albumin: { from: ["1751-7"], unit: g/dL, range: [0.5, 7], during: [0s, 10s] }
  cystatin_c: { from: ["33863-2"], unit: mg/L, range: [0.1, 15], transform: log, during: [0s, 10s] }
  creatinine_day3: { from: ["2160-0"], unit: mg/dL, range: [0.1, 25], transform: log, during: [20s, 30s] }
cohorts:
  kidney:
    outcome: creatinine_day3
    window: { type: sliding, size: 450s }
    refit: { every: 10s }
    minPatients: 300
  kidney_by_site:
    outcome: creatinine_day3
    splitBy: site
    window: { type: sliding, size: 450s }
    refit: { every: 30s }
    minPatients: 100
