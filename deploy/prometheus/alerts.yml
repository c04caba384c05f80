groups:
  - name: pocketbook-keys
    rules:
      - alert: PocketbookKeysDown
        expr: up{job="pocketbook-keys"} == 0 or absent(up{job="pocketbook-keys"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: A replica cannot be scraped.
          description: Check the replica, its database, and the key that Prometheus sends.

      - alert: PocketbookKeysUnavailable
        expr: |
          sum by (job) (rate(pocketbook_requests_total{outcome="unavailable"}[5m]))
            / sum by (job) (rate(pocketbook_requests_total[5m])) > 0.01
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: More than 1% of requests cannot be decided.
          description: Check the database. The service's log gives the cause.

      - alert: PocketbookKeysRecordsBacklog
        expr: pocketbook_unwritten_records > 50000
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Request records are not being written.
          description: At 100,000 requests get 503. Check the database's disk and locks.

      - alert: PocketbookKeysUpstreamErrors
        expr: |
          sum by (job) (rate(pocketbook_admitted_errors_total[5m]))
            / sum by (job) (rate(pocketbook_requests_total{outcome="admitted"}[5m])) > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: More than 5% of admitted requests end in a server error.
          description: Check the API behind the gateway.

      - alert: PocketbookKeysSlow
        expr: |
          histogram_quantile(0.99, sum by (job, le) (rate(pocketbook_request_seconds_bucket[5m]))) > 2.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: More than 1% of answers take over 2.5 seconds to begin.
          description: Check the upstream and the database. A trace shows which of them is slow.

      - alert: PocketbookKeysInvalidKeyFlood
        expr: sum by (job) (rate(pocketbook_requests_total{outcome="key_invalid"}[5m])) > 50
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: More than 50 unknown keys arrive each second.
          description: A client is misconfigured, or someone is guessing. Your proxy's log has the address.

      - alert: PocketbookKeysRedisDown
        expr: pocketbook_redis_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Redis does not answer.
          description: PostgreSQL counts the rate limits until it does.

      - alert: PocketbookKeysJobFailing
        expr: sum by (job, name) (increase(pocketbook_job_failures_total[15m])) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The job {{ $labels.name }} has failed.
          description: GET /api/v1/jobs gives its last error.

      - alert: PocketbookKeysArchiveFailing
        # Retention runs hourly, so this stays on from one failed run to the next.
        expr: sum by (job, reason) (increase(pocketbook_archive_failures_total[2h])) > 0
        labels:
          severity: warning
        annotations:
          summary: Request records could not be archived ({{ $labels.reason }}).
          description: They stay in PostgreSQL, which grows meanwhile. GET /api/v1/jobs gives the error.

      - alert: PocketbookKeysJobStalled
        # Retention runs hourly, and every other job at least once a minute.
        expr: |
          sum by (job, name) (increase(pocketbook_job_runs_total{name!="apply-retention"}[10m])) == 0
            or sum by (job, name) (increase(pocketbook_job_runs_total{name="apply-retention"}[2h])) == 0
              and sum by (job, name) (pocketbook_job_runs_total offset 2h)
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: No replica has finished the job {{ $labels.name }} for too long.
          description: At least one replica needs RUN_JOBS=true.
