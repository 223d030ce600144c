apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sprime
spec:
  maxUnavailable: 1
  # A broker outage makes every node unready, and must not hold up a drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: sprime }
