# The nodes and etcd ask for no login, so only the routers and their own kind may reach them.
# The nodes' metrics stay open.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: larder-node
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: larder-node
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [larder-router, larder-node]}
    - ports:
        - port: http
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: larder-etcd
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: larder-etcd
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/name, operator: In, values: [larder-router, larder-etcd]}
