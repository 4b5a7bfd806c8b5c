# The nodes. The headless service gives each a name that outlives its address: larder-node-0.larder-node, and so on.
apiVersion: v1
kind: Service
metadata:
  name: larder-node
spec:
  clusterIP: None
  # The routers judge a node's health themselves, and should not wait for a cached "no such name" to expire.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: larder-node
  ports:
    - {name: memcached, port: 11211}
    - {name: http, port: 8211}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: larder-node
spec:
  serviceName: larder-node
  replicas: 3
  podManagementPolicy: Parallel
  minReadySeconds: 30
  selector:
    matchLabels:
      app.kubernetes.io/name: larder-node
  template:
    metadata:
      labels:
        app.kubernetes.io/name: larder-node
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8211"
        prometheus.io/path: /metrics
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # On SIGTERM a node serves on until its backups have taken over, for up to --stop-timeout.
      terminationGracePeriodSeconds: 130
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: larder-node
      containers:
        - name: node
          image: larder
          args:
            - server
            # The pod's address may be of either family, and 0.0.0.0 is IPv4 alone.
            - --listen=$(POD_IP),127.0.0.1
            - --http-port=8211
            - --memory-limit=1024
            - --threads=2
            - --stop-timeout=2m
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          ports:
            - {name: memcached, containerPort: 11211}
            - {name: http, containerPort: 8211}
          # The items, and 256 MiB for the runtime and the buffers.
          resources:
            requests: {cpu: "1", memory: 1280Mi}
            limits: {memory: 1280Mi}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            initialDelaySeconds: 10
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: larder-node
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: larder-node
