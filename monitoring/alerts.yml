# Prometheus alert rules for Larder. The thresholds are starting points.
groups:
  - name: larder
    rules:
      - alert: LarderRouterNotServing
        expr: larder_router_serving == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Router {{ $labels.instance }} is not serving; its /healthz says why."
      - alert: LarderRouterProblem
        expr: larder_router_problem == 1 and larder_router_serving == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Router {{ $labels.instance }} reports a problem, such as a lost etcd or a stuck move; see larder cluster status."
      - alert: LarderNodeDown
        expr: min by (job, node) (larder_router_node_up) == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} is down."
      - alert: LarderBackupsShort
        expr: max by (job) (larder_router_backups_short_ratio) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the keys have fewer backups than --backups asks for."
      - alert: LarderErrors
        expr: >
          sum by (job, instance) (rate(larder_router_requests_total{outcome="error"}[5m]))
          / sum by (job, instance) (rate(larder_router_requests_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the requests to {{ $labels.instance }} fail."
      - alert: LarderSlow
        expr: histogram_quantile(0.99, rate(larder_router_request_duration_seconds_bucket[5m])) > 0.025
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The p99 of {{ $labels.instance }} is {{ $value | humanizeDuration }}."
      - alert: LarderHitRateFell
        expr: >
          sum by (job) (rate(larder_router_requests_total{outcome="hit"}[10m]))
          / sum by (job) (rate(larder_router_requests_total{outcome=~"hit|miss"}[10m]))
          < 0.7 * sum by (job) (rate(larder_router_requests_total{outcome="hit"}[6h]))
          / sum by (job) (rate(larder_router_requests_total{outcome=~"hit|miss"}[6h]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The hit rate has fallen to {{ $value | humanizePercentage }}, far below that of the last hours."
      - alert: LarderMoveStuck
        expr: larder_router_moving_ratio > 0 and changes(larder_router_map_epoch[1h]) == 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "One move has been under way for an hour, as {{ $labels.instance }} sees it."
      - alert: LarderConnectionsNearLimit
        expr: larder_connections / larder_connections_limit > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is near its -c."
      - alert: LarderSheddingClients
        expr: increase(larder_connections_dropped_total{reason=~"limit|buffers"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has dropped connections for lack of room ({{ $labels.reason }})."
      - alert: LarderWritesRefused
        expr: rate(larder_node_refused_writes_total{reason="no_memory"}[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.instance }} refuses writes for lack of memory."
