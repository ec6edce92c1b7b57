# staircase access --state deploy/kubernetes/access --advertise staircase-coordinator:7419
# kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinator.yaml
  - workers.yaml
images:
  - name: staircase
    # The image that you built from deploy/Dockerfile and pushed.
    newName: staircase
    newTag: 0.1.0
secretGenerator:
  - name: staircase-coordinator
    files: [access/coordinator.toml, access/client.toml]
  - name: staircase-worker
    files: [access/worker.toml]
