apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml, disruption-budget.yaml, network-policy.yaml]
images:
  # Build deploy/Dockerfile, push it to your registry, and name it here.
  - name: sprime
    newName: registry.example.org/sprime
    newTag: 0.1.0
configMapGenerator:
  # The name gets a hash of the file, so a changed configuration restarts the nodes.
  - name: sprime
    files: [sprime.yaml]
