# The HTTP port has no login, so only the namespace of your Prometheus may reach it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sprime
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: sprime }
  policyTypes: [Ingress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports:
        - { port: http, protocol: TCP }
