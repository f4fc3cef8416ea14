groups:
  - name: volquote
    rules:
      # A stopped container leaves DNS, so its `up` series goes away and does not fall to 0.
      - alert: VolquoteApiDown
        expr: absent(up{job="volquote-api"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations: { summary: No API replica answers a scrape. }

      - alert: VolquoteNoWorkers
        expr: absent(up{job="volquote-worker"} == 1)
        for: 2m
        labels: { severity: warning }
        annotations: { summary: No worker answers a scrape. }

      - alert: VolquoteJobStoreDown
        expr: volquote_job_store_up == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot reach or write the job store." }

      - alert: VolquoteServerErrors
        expr: >
          sum by (call) (rate(volquote_requests_total{status=~"INTERNAL|UNAVAILABLE|DEADLINE_EXCEEDED"}[5m]))
          / sum by (call) (rate(volquote_requests_total[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Over 1% of {{ $labels.call }} calls fail or are shed." }

      # A full position withholds a side every day, and some desks cross the book on purpose, so those reasons are left out.
      - alert: VolquoteSuspectQuotes
        expr: >
          sum by (reason) (rate(volquote_quote_warnings_total{reason=~"far_through_mid|mid_outside_bounds|variance_out_of_range|arithmetic_option|unlike_fit|far_from_underlying|bid_far_above_value"}[5m])) > 0
        labels: { severity: critical }
        annotations: { summary: "Quotes that may lose money are going out with the warning {{ $labels.reason }}." }

      - alert: VolquoteBadMarketInputs
        expr: >
          sum by (reason) (rate(volquote_withheld_sides_total{reason=~"mid_outside_book|stale_book|crossed_book|far_through_mid|mid_outside_bounds|variance_out_of_range|arithmetic_option"}[2m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Sides have been withheld for {{ $labels.reason }} for five minutes." }

      - alert: VolquoteSlowQuotes
        expr: >
          histogram_quantile(0.99,
            sum by (le, transport) (rate(volquote_request_duration_seconds_bucket{call="GetQuote"}[5m]))) > 0.025
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The p99 of quotes over {{ $labels.transport }} is above 25 ms." }

      - alert: VolquoteEventLoopDelay
        expr: histogram_quantile(0.99, rate(volquote_event_loop_delay_seconds_bucket{job="volquote-api"}[5m])) > 0.1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The event loop of {{ $labels.instance }} runs over 100 ms late." }

      - alert: VolquoteSolverCacheChurn
        expr: rate(volquote_solver_cache_evictions_total[10m]) > 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} keeps dropping solved tables to make room." }

      - alert: VolquoteJobBacklog
        expr: max(volquote_jobs{state="queued"}) > 100
        for: 15m
        labels: { severity: warning }
        annotations: { summary: Over 100 jobs are waiting. }

      # The first failure makes its series appear, which increase() does not see.
      - alert: VolquotePresetReloadFailed
        expr: >
          increase(volquote_preset_reloads_total{outcome="failed"}[15m]) > 0
          or (volquote_preset_reloads_total{outcome="failed"} > 0 unless volquote_preset_reloads_total offset 15m)
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} refused its preset file and quotes with the earlier presets." }
