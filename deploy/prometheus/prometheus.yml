global:
  scrape_interval: 30s
  scrape_timeout: 25s # a database that does not answer takes seconds to give up on
  evaluation_interval: 30s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: mpc-gms # the alerts and the dashboard go by this name
    static_configs:
      - targets: ["mpc-gms:8000"]
