# promtool test rules docker/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: one replica is enough, and none is an alert, whether it is down or gone
    interval: 1m
    input_series:
      - { series: 'up{job="volquote-api", instance="a"}', values: 1 0x20 }
      - { series: 'up{job="volquote-api", instance="b"}', values: 1x5 0x15 }
      - { series: 'up{job="volquote-worker", instance="c"}', values: 1x5 stale }
    alert_rule_test:
      - { eval_time: 5m, alertname: VolquoteApiDown }
      - { eval_time: 7m, alertname: VolquoteNoWorkers }
      - eval_time: 8m
        alertname: VolquoteApiDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: No API replica answers a scrape. }
      - eval_time: 9m
        alertname: VolquoteNoWorkers
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: No worker answers a scrape. }

  - name: a lasting outage of the job store, not a blip
    interval: 1m
    input_series:
      - { series: 'volquote_job_store_up{instance="a"}', values: 1 0 1 1 0 0 0 }
    alert_rule_test:
      - { eval_time: 1m, alertname: VolquoteJobStoreDown }
      - eval_time: 6m
        alertname: VolquoteJobStoreDown
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations: { summary: a cannot reach or write the job store. }

  - name: one ruinous quote is enough, and a quote through the book is not
    interval: 1m
    input_series:
      - { series: 'volquote_quote_warnings_total{reason="far_through_mid"}', values: 0x5 1x10 }
      - { series: 'volquote_quote_warnings_total{reason="crosses_book"}', values: 0+10x15 }
    alert_rule_test:
      - { eval_time: 5m, alertname: VolquoteSuspectQuotes }
      - eval_time: 7m
        alertname: VolquoteSuspectQuotes
        exp_alerts:
          - exp_labels: { severity: critical, reason: far_through_mid }
            exp_annotations: { summary: Quotes that may lose money are going out with the warning far_through_mid. }
      - { eval_time: 14m, alertname: VolquoteSuspectQuotes }

  - name: sides that stay withheld for bad inputs, not for a blip or a full position
    interval: 1m
    input_series:
      - { series: 'volquote_withheld_sides_total{reason="mid_outside_book"}', values: 0+2x15 }
      - { series: 'volquote_withheld_sides_total{reason="crossed_book"}', values: 0x6 2x9 }
      - { series: 'volquote_withheld_sides_total{reason="inventory_limit"}', values: 0+100x15 }
    alert_rule_test:
      - eval_time: 8m
        alertname: VolquoteBadMarketInputs
        exp_alerts:
          - exp_labels: { severity: warning, reason: mid_outside_book }
            exp_annotations: { summary: Sides have been withheld for mid_outside_book for five minutes. }

  - name: the service's errors, not the clients'
    interval: 1m
    input_series:
      - { series: 'volquote_requests_total{call="GetQuote", status="OK"}', values: 0+1000x15 }
      - { series: 'volquote_requests_total{call="GetQuote", status="INVALID_ARGUMENT"}', values: 0+500x15 }
      - { series: 'volquote_requests_total{call="GetQuote", status="UNAVAILABLE"}', values: 0+5x15 }
      - { series: 'volquote_requests_total{call="CreateJob", status="OK"}', values: 0+50x15 }
      - { series: 'volquote_requests_total{call="CreateJob", status="UNAVAILABLE"}', values: 0+1x15 }
    alert_rule_test:
      - eval_time: 12m
        alertname: VolquoteServerErrors
        exp_alerts:
          - exp_labels: { severity: critical, call: CreateJob }
            exp_annotations: { summary: Over 1% of CreateJob calls fail or are shed. }

  - name: slow quotes on one transport, and a late event loop in one replica
    interval: 1m
    input_series:
      - {
          series: 'volquote_request_duration_seconds_bucket{call="GetQuote", transport="http", le="0.025"}',
          values: 0+95x15,
        }
      - {
          series: 'volquote_request_duration_seconds_bucket{call="GetQuote", transport="http", le="0.05"}',
          values: 0+100x15,
        }
      - {
          series: 'volquote_request_duration_seconds_bucket{call="GetQuote", transport="http", le="+Inf"}',
          values: 0+100x15,
        }
      - {
          series: 'volquote_request_duration_seconds_bucket{call="GetQuote", transport="grpc", le="0.025"}',
          values: 0+100x15,
        }
      - {
          series: 'volquote_request_duration_seconds_bucket{call="GetQuote", transport="grpc", le="+Inf"}',
          values: 0+100x15,
        }
      - {
          series: 'volquote_event_loop_delay_seconds_bucket{job="volquote-api", instance="a", le="0.1"}',
          values: 0+500x15,
        }
      - {
          series: 'volquote_event_loop_delay_seconds_bucket{job="volquote-api", instance="a", le="0.25"}',
          values: 0+600x15,
        }
      - {
          series: 'volquote_event_loop_delay_seconds_bucket{job="volquote-api", instance="a", le="+Inf"}',
          values: 0+600x15,
        }
      - {
          series: 'volquote_event_loop_delay_seconds_bucket{job="volquote-api", instance="b", le="0.1"}',
          values: 0+600x15,
        }
      - {
          series: 'volquote_event_loop_delay_seconds_bucket{job="volquote-api", instance="b", le="+Inf"}',
          values: 0+600x15,
        }
    alert_rule_test:
      - eval_time: 12m
        alertname: VolquoteSlowQuotes
        exp_alerts:
          - exp_labels: { severity: warning, transport: http }
            exp_annotations: { summary: The p99 of quotes over http is above 25 ms. }
      - eval_time: 12m
        alertname: VolquoteEventLoopDelay
        exp_alerts:
          - exp_labels: { severity: warning, job: volquote-api, instance: a }
            exp_annotations: { summary: The event loop of a runs over 100 ms late. }

  - name: steady evictions, not a few
    interval: 1m
    input_series:
      - { series: 'volquote_solver_cache_evictions_total{instance="a"}', values: 0+30x25 }
      - { series: 'volquote_solver_cache_evictions_total{instance="b"}', values: 0+1x25 }
    alert_rule_test:
      - eval_time: 22m
        alertname: VolquoteSolverCacheChurn
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations: { summary: a keeps dropping solved tables to make room. }

  - name: a backlog that several processes report counts once
    interval: 1m
    input_series:
      - { series: 'volquote_jobs{state="queued", instance="a"}', values: 80x20 150x20 }
      - { series: 'volquote_jobs{state="queued", instance="b"}', values: 80x20 150x20 }
    alert_rule_test:
      - { eval_time: 20m, alertname: VolquoteJobBacklog }
      - eval_time: 38m
        alertname: VolquoteJobBacklog
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: Over 100 jobs are waiting. }

  - name: the first refused reload and a later one, each for a while
    interval: 1m
    input_series:
      - { series: 'volquote_preset_reloads_total{outcome="failed", instance="a"}', values: _x20 1x30 2x5 }
    alert_rule_test:
      - eval_time: 22m
        alertname: VolquotePresetReloadFailed
        exp_alerts: &refused
          - exp_labels: { severity: warning, outcome: failed, instance: a }
            exp_annotations: { summary: a refused its preset file and quotes with the earlier presets. }
      - { eval_time: 45m, alertname: VolquotePresetReloadFailed }
      - { eval_time: 54m, alertname: VolquotePresetReloadFailed, exp_alerts: *refused }
