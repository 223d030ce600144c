global:
  scrape_interval: 15s
  evaluation_interval: 30s
rule_files: [alerts.yml]
scrape_configs:
  # The alerts on a node that is down look for this job name.
  - job_name: sprime
    static_configs:
      - targets: ["sprime:9464"]
