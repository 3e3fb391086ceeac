# Needs the Secret `millrace` and an image that the cluster can pull: see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - drivers.yaml
  - executors.yaml
  - redis.yaml
configMapGenerator:
  - name: millrace-redis
    files: [start-redis.sh]
images:
  - name: millrace
    # Set this to where you pushed the image. As it is, it names nothing that could be pulled in its place.
    newName: registry.invalid/millrace
    newTag: 0.1.0
