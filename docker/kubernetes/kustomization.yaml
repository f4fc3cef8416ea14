apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [volquote.yaml]
images:
  # Where you pushed the image that the Dockerfile builds.
  - { name: volquote, newName: registry.example.com/volquote, newTag: "1" }
