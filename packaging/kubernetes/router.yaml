# The routers. Applications connect to the service "larder". The Secret "larder-admin" must exist, with the key "token".
apiVersion: v1
kind: Service
metadata:
  name: larder
spec:
  selector:
    app.kubernetes.io/name: larder-router
  ports:
    - {name: memcached, port: 11211}
    - {name: resp, port: 6379}
    - {name: http, port: 8211}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: larder-router
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: larder-router
  template:
    metadata:
      labels:
        app.kubernetes.io/name: larder-router
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8211"
        prometheus.io/path: /metrics
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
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
              app.kubernetes.io/name: larder-router
      terminationGracePeriodSeconds: 60
      containers:
        - name: router
          image: larder
          args:
            - router
            # The pod's address may be of either family, and 0.0.0.0 is IPv4 alone.
            - --listen=$(POD_IP),127.0.0.1
            - --resp-port=6379
            - --http-port=8211
            - --threads=2
            - --backups=1
            - --admin-token-file=/etc/larder/admin/token
            - --advertise=$(POD_IP):11311
            - --etcd=http://larder-etcd-0.larder-etcd:2379
            - --etcd=http://larder-etcd-1.larder-etcd:2379
            - --etcd=http://larder-etcd-2.larder-etcd:2379
            # These seed the first map. Afterwards, use "larder cluster add" and "larder cluster drain".
            - --nodes=node-0=larder-node-0.larder-node:11211
            - --nodes=node-1=larder-node-1.larder-node:11211
            - --nodes=node-2=larder-node-2.larder-node:11211
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          ports:
            - {name: memcached, containerPort: 11211}
            - {name: resp, containerPort: 6379}
            - {name: http, containerPort: 8211}
            - {name: peers, containerPort: 11311}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 512Mi}
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
          # Not /healthz: that also fails while the router is cut off from etcd, which a restart does not cure.
          livenessProbe:
            tcpSocket: {port: http}
            initialDelaySeconds: 30
          # SIGTERM waits until the service has stopped sending new connections here.
          lifecycle:
            preStop:
              exec:
                command: [sleep, "5"]
          volumeMounts:
            - {name: admin, mountPath: /etc/larder/admin, readOnly: true}
            # A move off a memcached node keeps the listed keys in a temporary file.
            - {name: tmp, mountPath: /tmp}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
      volumes:
        - name: admin
          secret:
            secretName: larder-admin
            defaultMode: 0440
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: larder-router
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: larder-router
