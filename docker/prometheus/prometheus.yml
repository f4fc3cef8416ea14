global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [alerts.yml]

# Compose gives a service's name one address for each replica. A service with no API keys ignores the key.
scrape_configs:
  - job_name: volquote-api
    authorization: { credentials_file: api-key }
    dns_sd_configs:
      - { names: [api], type: A, port: 8080, refresh_interval: 10s }

  - job_name: volquote-worker
    authorization: { credentials_file: api-key }
    dns_sd_configs:
      - { names: [worker], type: A, port: 8080, refresh_interval: 10s }
