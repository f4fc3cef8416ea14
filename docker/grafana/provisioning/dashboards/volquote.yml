apiVersion: 1
providers:
  - name: volquote
    type: file
    options:
      path: /etc/grafana/dashboards
