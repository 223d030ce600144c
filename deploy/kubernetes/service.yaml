apiVersion: v1
kind: Service
metadata:
  name: sprime
  labels: { app.kubernetes.io/name: sprime }
spec:
  # Each node has groups of its own, so Prometheus must scrape every one, ready or not.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: sprime }
  ports:
    - { name: http, port: 9464, targetPort: http }
