# Run with `promtool test rules alerts.test.yml`. Each rule is silent at first, and then fires.
rule_files:
  - alerts.yml

evaluation_interval: 1m

tests:
  - name: a replica stops answering
    interval: 1m
    input_series:
      - series: up{job="pocketbook-keys"}
        values: 1x10 0x10
    promql_expr_test:
      - expr: count(ALERTS)
        eval_time: 10m
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 14m
        exp_samples:
          - { labels: '{alertname="PocketbookKeysDown"}', value: 1 }

  - name: no replica is listed
    interval: 1m
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="PocketbookKeysDown"}', value: 1 }

  - name: traffic goes wrong after half an hour
    interval: 1m
    input_series:
      - series: up{job="pocketbook-keys"}
        values: 1x60
      - series: pocketbook_requests_total{outcome="admitted"}
        values: 0+6000x60
      - series: pocketbook_requests_total{outcome="unavailable"}
        values: 0+30x30 1200+300x29
      - series: pocketbook_requests_total{outcome="key_invalid"}
        values: 0+2400x30 75600+3600x29
      - series: pocketbook_admitted_errors_total{status="502"}
        values: 0+240x30 7800+600x29
      - series: pocketbook_request_seconds_bucket{le="2.5"}
        values: 0+5990x30 185500+5800x29
      - series: pocketbook_request_seconds_bucket{le="10"}
        values: 0+6000x60
      - series: pocketbook_request_seconds_bucket{le="+Inf"}
        values: 0+6000x60
      - series: pocketbook_unwritten_records
        values: 500x30 60000x29
      - series: pocketbook_redis_up
        values: 1x30 0x29
    promql_expr_test:
      - expr: count(ALERTS)
        eval_time: 30m
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 50m
        exp_samples:
          - { labels: '{alertname="PocketbookKeysUnavailable"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysInvalidKeyFlood"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysUpstreamErrors"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysSlow"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysRecordsBacklog"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysRedisDown"}', value: 1 }

  - name: jobs fail or stall, beside a replica that runs none
    interval: 1m
    input_series:
      - series: up{job="pocketbook-keys"}
        values: 1x240
      - series: pocketbook_job_runs_total{instance="a", name="seal-audit"}
        values: 0+1x200 200x39
      - series: pocketbook_job_runs_total{instance="b", name="seal-audit"}
        values: 0x240
      - series: pocketbook_job_runs_total{instance="a", name="apply-retention"}
        values: 0x58 1x181
      - series: pocketbook_job_failures_total{instance="a", name="rotate-keys"}
        values: 0x220 1x19
    promql_expr_test:
      - expr: count(ALERTS)
        eval_time: 50m
      - expr: count(ALERTS)
        eval_time: 170m
      - expr: count by (alertname, name) (ALERTS{alertstate="firing"})
        eval_time: 230m
        exp_samples:
          - { labels: '{alertname="PocketbookKeysJobFailing", name="rotate-keys"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysJobStalled", name="seal-audit"}', value: 1 }
          - { labels: '{alertname="PocketbookKeysJobStalled", name="apply-retention"}', value: 1 }

  - name: the archive fails once an hour, and then recovers
    interval: 1m
    input_series:
      - series: up{job="pocketbook-keys"}
        values: 1x300
      - series: pocketbook_archive_failures_total{reason="storage"}
        values: 0x59 1x59 2x180
    promql_expr_test:
      - expr: count(ALERTS)
        eval_time: 50m
      - expr: count by (alertname, reason) (ALERTS{alertstate="firing"})
        eval_time: 115m
        exp_samples:
          - { labels: '{alertname="PocketbookKeysArchiveFailing", reason="storage"}', value: 1 }
      - expr: count(ALERTS)
        eval_time: 250m
