apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - etcd.yaml
  - node.yaml
  - router.yaml
  - network-policy.yaml
# Add newName to each, to say where you pushed it.
images:
  - name: larder
    newTag: 0.1.0
  - name: larder-etcd
    newTag: 0.1.0
