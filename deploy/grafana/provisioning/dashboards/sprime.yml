apiVersion: 1
providers:
  - name: sprime
    type: file
    options: { path: /etc/grafana/dashboards }
