apiVersion: 1

providers:
  - name: mpc-gms
    type: file
    options:
      path: /etc/grafana/dashboards
