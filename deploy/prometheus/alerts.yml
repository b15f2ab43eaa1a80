# Thresholds are starting points. `by (plant)` makes one alert of two services on one store.
groups:
  - name: mpc-gms-service
    rules:
      - alert: MpcGmsDown
        expr: up{job="mpc-gms"} == 0 or absent(up{job="mpc-gms"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The service does not answer
          description: Prometheus cannot scrape mpc-gms, so the plan may not be kept.
          runbook: Read the service's log and start it; it fills missed weeks by itself.

      - alert: MpcGmsStoreUnavailable
        expr: max by (plant) (mpc_gms_trouble{code="store_unavailable"}) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The store cannot be used
          description: The store of {{ $labels.plant }} is away, full or read-only, and writes are refused.
          runbook: Bring the database back or free its disk; the service needs no restart.

      - alert: MpcGmsStepFailing
        expr: max by (plant) (mpc_gms_trouble{code="step_failed"}) == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The weekly step fails
          description: Each try at planning {{ $labels.plant }} ends in an error.
          runbook: '`mpc-gms status` gives the error; mend the input that it names, or report the log''s traceback.'

      - alert: MpcGmsStepOverdue
        expr: |
          min by (plant) (mpc_gms_step_due) == 1
          unless sum by (plant) (increase(mpc_gms_solve_seconds_count[5m])) > 0
        for: 30m
        labels: {severity: critical}
        annotations:
          summary: A week or some news is still unplanned
          description: A step of {{ $labels.plant }} has been due for half an hour, and no plan was published.
          runbook: See `mpc-gms status`; if it is still solving, lower --effort or restart the service.

      - alert: MpcGmsCommitStale
        expr: min by (plant) (mpc_gms_last_commit_age_seconds) > 8 * 86400
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: No week was committed for eight days
          description: The last commit of {{ $labels.plant }} is over eight days old.
          runbook: Check the host's date, then `mpc-gms status`.

      - alert: MpcGmsClockWrong
        expr: max by (plant, code) (mpc_gms_trouble{code=~"clock_ahead|clock_behind"}) == 1
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: The clock disagrees with the store
          description: '{{ $labels.plant }} reports {{ $labels.code }}, and commits no week meanwhile.'
          runbook: Correct the host's clock; if it is right, `mpc-gms status` says how to confirm it or rewind.

      - alert: MpcGmsFallback
        expr: |
          max by (plant) (mpc_gms_trouble{code="fallback"}) == 1
          or sum by (plant) (increase(mpc_gms_fallbacks_total[1h])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The search failed
          description: A search for {{ $labels.plant }} failed or timed out, and the last plan was carried forward.
          runbook: The log has the reason; after a timeout, raise --solve-timeout or lower --effort.

      - alert: MpcGmsSolveSlow
        expr: max by (plant) (mpc_gms_plan_solve_seconds) > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Solves are slow
          description: The last search for {{ $labels.plant }} took over half the default timeout.
          runbook: Give the service more cores, lower --effort, or raise --solve-timeout.

      - alert: MpcGmsRequestErrors
        expr: sum by (route) (increase(mpc_gms_requests_total{status="5xx", route!="/readyz"}[15m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Requests fail
          description: '{{ $labels.route }} has answered with a server error.'
          runbook: If no other alert explains it, report the log's traceback.

      - alert: MpcGmsMetricsIncomplete
        expr: |
          mpc_gms_collection_failed == 1
          unless ignoring (code) mpc_gms_trouble{code="store_unavailable"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Some gauges cannot be read
          description: The alerts on the plan of {{ $labels.plant }} are blind.
          runbook: Report the traceback that the log has under "the metrics of".

  - name: mpc-gms-plan
    rules:
      - alert: MpcGmsFileRefused
        expr: max by (plant, code) (mpc_gms_trouble{code=~"plant_file|inbox"}) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A file was refused
          description: '{{ $labels.plant }} reports {{ $labels.code }}, and is planned without that file''s news.'
          runbook: '`mpc-gms status` names the file and the mend; save or send it again.'

      - alert: MpcGmsNoticesStuck
        expr: min by (plant) (mpc_gms_notices_waiting) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Notices are not getting out
          description: '{{ $labels.plant }} has notices that some recipient lacks.'
          runbook: '`mpc-gms status` names the recipient; mend its server, or its URL in MPC_GMS_NOTIFY.'

      - alert: MpcGmsForecastStale
        expr: min by (plant) (mpc_gms_forecast_age_seconds) > 35 * 86400
        for: 1h
        labels: {severity: info}
        annotations:
          summary: The forecast is old
          description: '{{ $labels.plant }} has had no new forecast for five weeks.'
          runbook: Send one with `mpc-gms send-forecast`; silence this for a plant on a fixed seasonal profile.

      - alert: MpcGmsRulesBroken
        expr: max by (plant, rule) (mpc_gms_plan_violations) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The plan breaks a rule
          description: No plan was found for {{ $labels.plant }} that keeps every {{ $labels.rule }} rule.
          runbook: The plan's violations name the tasks and weeks; widen a window, add crew or revoke an override.

      - alert: MpcGmsReserveShort
        expr: max by (plant) (mpc_gms_plan_highest_reserve_shortfall_mw) > 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The reserve is short
          description: '{{ $labels.plant }} is up to {{ $value | printf "%.0f" }} MW short of its reserve in some week.'
          runbook: Find the weeks in the plan, and try deferring their work with `mpc-gms override add --what-if`.

      - alert: MpcGmsDemandUnserved
        expr: max by (plant) (mpc_gms_plan_highest_unserved_mw) > 0.5
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: Demand cannot be met
          description: '{{ $labels.plant }} leaves up to {{ $value | printf "%.0f" }} MW unserved in some week.'
          runbook: Check the forecast and the forced outages; then defer work, or arrange supply for those weeks.

      - alert: MpcGmsLossOfLoadRisk
        expr: max by (plant) (mpc_gms_plan_highest_lolp) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The risk of lost load is high
          description: The lolp of {{ $labels.plant }} reaches {{ $value | humanizePercentage }} in some week.
          runbook: Find the weeks by the plan's lolp; move their work, raise the reserve, or plan with objective risk.
