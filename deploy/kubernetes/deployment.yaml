apiVersion: apps/v1
kind: Deployment
metadata:
  name: sprime
  labels: { app.kubernetes.io/name: sprime }
spec:
  replicas: 2
  # All nodes of a consumer group must share one configuration, which a rolling update would break.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: sprime }
  template:
    metadata:
      labels: { app.kubernetes.io/name: sprime }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: sprime }
      containers:
        - name: sprime
          image: sprime:0.1.0
          args: [run, --config, /etc/sprime/sprime.yaml]
          env:
            # The rest of the memory limit is for refits, which work outside this heap.
            - { name: NODE_OPTIONS, value: --max-old-space-size=1024 }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 4
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: config, mountPath: /etc/sprime, readOnly: true }
            - { name: secrets, mountPath: /run/secrets/sprime, readOnly: true }
      volumes:
        - name: config
          configMap: { name: sprime }
        - name: secrets
          # docs/deployment.md has the command that creates it. 288 is 0440.
          secret: { secretName: sprime, defaultMode: 288 }
