# promtool test rules alerts.test.yml
# Each alert is quiet until its trouble has lasted long enough, and then fires. A step is a minute.
rule_files:
  - alerts.yml

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="mpc-gms", instance="a:8000"}', values: 1x9 0x30}
    alert_rule_test:
      - {alertname: MpcGmsDown, eval_time: 14m, exp_alerts: []}
      - alertname: MpcGmsDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, job: mpc-gms, instance: "a:8000"}
            exp_annotations:
              summary: The service does not answer
              description: Prometheus cannot scrape mpc-gms, so the plan may not be kept.
              runbook: Read the service's log and start it; it fills missed weeks by itself.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_trouble{plant="mill", code="store_unavailable"}', values: 0x9 1x30}
    alert_rule_test:
      - {alertname: MpcGmsStoreUnavailable, eval_time: 11m, exp_alerts: []}
      - alertname: MpcGmsStoreUnavailable
        eval_time: 13m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill}
            exp_annotations:
              summary: The store cannot be used
              description: The store of mill is away, full or read-only, and writes are refused.
              runbook: Bring the database back or free its disk; the service needs no restart.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_trouble{plant="mill", code="step_failed"}', values: 0x9 1x30}
    alert_rule_test:
      - {alertname: MpcGmsStepFailing, eval_time: 14m, exp_alerts: []}
      - alertname: MpcGmsStepFailing
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill}
            exp_annotations:
              summary: The weekly step fails
              description: Each try at planning mill ends in an error.
              runbook: '`mpc-gms status` gives the error; mend the input that it names, or report the log''s traceback.'

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_step_due{plant="mill"}', values: 0x9 1x60}
      - {series: 'mpc_gms_solve_seconds_count{plant="mill"}', values: 3x70}
      - {series: 'mpc_gms_step_due{plant="busy"}', values: 1x70}
      - {series: 'mpc_gms_solve_seconds_count{plant="busy"}', values: 0+1x70}
    alert_rule_test:
      - {alertname: MpcGmsStepOverdue, eval_time: 39m, exp_alerts: []}
      - alertname: MpcGmsStepOverdue
        eval_time: 41m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill}
            exp_annotations:
              summary: A week or some news is still unplanned
              description: A step of mill has been due for half an hour, and no plan was published.
              runbook: See `mpc-gms status`; if it is still solving, lower --effort or restart the service.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_last_commit_age_seconds{plant="mill"}', values: 608400x29 700000x30}
    alert_rule_test:
      - {alertname: MpcGmsCommitStale, eval_time: 44m, exp_alerts: []}
      - alertname: MpcGmsCommitStale
        eval_time: 46m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill}
            exp_annotations:
              summary: No week was committed for eight days
              description: The last commit of mill is over eight days old.
              runbook: Check the host's date, then `mpc-gms status`.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_trouble{plant="mill", code="clock_ahead"}', values: 0x9 1x30}
      - {series: 'mpc_gms_trouble{plant="mill", code="clock_behind"}', values: 0x40}
    alert_rule_test:
      - {alertname: MpcGmsClockWrong, eval_time: 19m, exp_alerts: []}
      - alertname: MpcGmsClockWrong
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill, code: clock_ahead}
            exp_annotations:
              summary: The clock disagrees with the store
              description: mill reports clock_ahead, and commits no week meanwhile.
              runbook: Correct the host's clock; if it is right, `mpc-gms status` says how to confirm it or rewind.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_trouble{plant="mill", code="fallback"}', values: 0x40}
      - {series: 'mpc_gms_fallbacks_total{plant="mill"}', values: 0x9 1x30}
    alert_rule_test:
      - {alertname: MpcGmsFallback, eval_time: 14m, exp_alerts: []}
      - alertname: MpcGmsFallback
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: The search failed
              description: A search for mill failed or timed out, and the last plan was carried forward.
              runbook: The log has the reason; after a timeout, raise --solve-timeout or lower --effort.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_plan_solve_seconds{plant="mill"}', values: 2x9 400x30}
    alert_rule_test:
      - {alertname: MpcGmsSolveSlow, eval_time: 14m, exp_alerts: []}
      - alertname: MpcGmsSolveSlow
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: Solves are slow
              description: The last search for mill took over half the default timeout.
              runbook: Give the service more cores, lower --effort, or raise --solve-timeout.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_requests_total{status="5xx", route="/api/v1/plants"}', values: 0x9 1x30}
      - {series: 'mpc_gms_requests_total{status="5xx", route="/readyz"}', values: 0+1x40}
      - {series: 'mpc_gms_requests_total{status="4xx", route="other"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: MpcGmsRequestErrors, eval_time: 14m, exp_alerts: []}
      - alertname: MpcGmsRequestErrors
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, route: "/api/v1/plants"}
            exp_annotations:
              summary: Requests fail
              description: /api/v1/plants has answered with a server error.
              runbook: If no other alert explains it, report the log's traceback.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_collection_failed{plant="mill"}', values: 1x40}
      - {series: 'mpc_gms_trouble{plant="mill", code="store_unavailable"}', values: 1x9 0x30}
    alert_rule_test:
      - {alertname: MpcGmsMetricsIncomplete, eval_time: 19m, exp_alerts: []}
      - alertname: MpcGmsMetricsIncomplete
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: Some gauges cannot be read
              description: The alerts on the plan of mill are blind.
              runbook: Report the traceback that the log has under "the metrics of".

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_trouble{plant="mill", code="plant_file"}', values: 0x9 1x30}
      - {series: 'mpc_gms_trouble{plant="mill", code="violations"}', values: 1x40}
    alert_rule_test:
      - {alertname: MpcGmsFileRefused, eval_time: 24m, exp_alerts: []}
      - alertname: MpcGmsFileRefused
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill, code: plant_file}
            exp_annotations:
              summary: A file was refused
              description: mill reports plant_file, and is planned without that file's news.
              runbook: '`mpc-gms status` names the file and the mend; save or send it again.'

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_notices_waiting{plant="mill"}', values: 0x9 2x40}
    alert_rule_test:
      - {alertname: MpcGmsNoticesStuck, eval_time: 39m, exp_alerts: []}
      - alertname: MpcGmsNoticesStuck
        eval_time: 41m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: Notices are not getting out
              description: mill has notices that some recipient lacks.
              runbook: '`mpc-gms status` names the recipient; mend its server, or its URL in MPC_GMS_NOTIFY.'

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_forecast_age_seconds{plant="mill"}', values: 2700000x69 3100000x70}
    alert_rule_test:
      - {alertname: MpcGmsForecastStale, eval_time: 129m, exp_alerts: []}
      - alertname: MpcGmsForecastStale
        eval_time: 131m
        exp_alerts:
          - exp_labels: {severity: info, plant: mill}
            exp_annotations:
              summary: The forecast is old
              description: mill has had no new forecast for five weeks.
              runbook: Send one with `mpc-gms send-forecast`; silence this for a plant on a fixed seasonal profile.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_plan_violations{plant="mill", rule="crew"}', values: 0x9 2x30}
      - {series: 'mpc_gms_plan_violations{plant="mill", rule="gap"}', values: 0x40}
    alert_rule_test:
      - {alertname: MpcGmsRulesBroken, eval_time: 24m, exp_alerts: []}
      - alertname: MpcGmsRulesBroken
        eval_time: 26m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill, rule: crew}
            exp_annotations:
              summary: The plan breaks a rule
              description: No plan was found for mill that keeps every crew rule.
              runbook: The plan's violations name the tasks and weeks; widen a window, add crew or revoke an override.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_plan_highest_reserve_shortfall_mw{plant="mill"}', values: 0.001x29 120x30}
    alert_rule_test:
      - {alertname: MpcGmsReserveShort, eval_time: 44m, exp_alerts: []}
      - alertname: MpcGmsReserveShort
        eval_time: 46m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: The reserve is short
              description: mill is up to 120 MW short of its reserve in some week.
              runbook: Find the weeks in the plan, and try deferring their work with `mpc-gms override add --what-if`.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_plan_highest_unserved_mw{plant="mill"}', values: 0.001x29 120x30}
    alert_rule_test:
      - {alertname: MpcGmsDemandUnserved, eval_time: 44m, exp_alerts: []}
      - alertname: MpcGmsDemandUnserved
        eval_time: 46m
        exp_alerts:
          - exp_labels: {severity: critical, plant: mill}
            exp_annotations:
              summary: Demand cannot be met
              description: mill leaves up to 120 MW unserved in some week.
              runbook: Check the forecast and the forced outages; then defer work, or arrange supply for those weeks.

  - interval: 1m
    input_series:
      - {series: 'mpc_gms_plan_highest_lolp{plant="mill"}', values: 0.05x29 0.25x30}
    alert_rule_test:
      - {alertname: MpcGmsLossOfLoadRisk, eval_time: 44m, exp_alerts: []}
      - alertname: MpcGmsLossOfLoadRisk
        eval_time: 46m
        exp_alerts:
          - exp_labels: {severity: warning, plant: mill}
            exp_annotations:
              summary: The risk of lost load is high
              description: The lolp of mill reaches 25% in some week.
              runbook: Find the weeks by the plan's lolp; move their work, raise the reserve, or plan with objective risk.
