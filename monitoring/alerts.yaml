# Prometheus alert rules for Weft. The thresholds are starting points.
groups:
  - name: weft
    rules:
      - alert: WeftAnswersHaveErrors
        expr: |
          sum by (job) (rate(weft_requests_total{outcome="error"}[5m]))
            / sum by (job) (rate(weft_requests_total{outcome!="refused"}[5m])) > 0.05
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 5% of the answers of {{ $labels.job }} have GraphQL errors.

      - alert: WeftSlow
        expr: histogram_quantile(0.95, sum by (job, le) (rate(weft_request_duration_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: More than 5% of the requests to {{ $labels.job }} take over a second.

      - alert: WeftOverloaded
        expr: sum by (job, instance, code) (rate(weft_refusals_total{code=~"OVERLOADED|PLANNER_BUSY"}[2m])) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} refuses requests with {{ $labels.code }}."

      - alert: WeftSubgraphFailing
        expr: |
          sum by (job, subgraph) (rate(weft_subgraph_requests_total{status=~"5xx|timeout|failed"}[5m]))
            / sum by (job, subgraph) (rate(weft_subgraph_requests_total[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: More than 5% of the requests to the subgraph {{ $labels.subgraph }} fail.

      - alert: WeftBreakerOpen
        expr: sum by (job, subgraph) (weft_subgraph_breakers_open) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The circuit breaker of the subgraph {{ $labels.subgraph }} is open.

      - alert: WeftEventLoopLate
        expr: histogram_quantile(0.99, sum by (job, instance, le) (rate(weft_event_loop_delay_seconds_bucket[5m]))) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The event loop of {{ $labels.instance }} runs over 100 ms late. It may need more workers.

      - alert: WeftSupergraphsDiffer
        expr: count by (job) (count by (job, digest) (weft_schema_info)) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The replicas of {{ $labels.job }} serve different supergraphs.
