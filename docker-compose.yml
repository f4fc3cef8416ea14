# The API, two workers, Redis, Prometheus and Grafana. See docs/guides/deploy.md.

x-volquote: &volquote
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 20s
  depends_on: [redis]

x-environment: &environment
  VOLQUOTE_REDIS_URL: redis://redis:6379
  VOLQUOTE_API_KEYS: ${VOLQUOTE_API_KEYS:-}
  # A container listens beyond its own loopback. This is safe only while the ports below stay on the host's loopback.
  VOLQUOTE_ALLOW_UNAUTHENTICATED: "true"

services:
  api:
    <<: *volquote
    command: [serve]
    environment:
      <<: *environment
      VOLQUOTE_ALLOWED_HOSTS: api
    ports:
      - 127.0.0.1:8080:8080
      - 127.0.0.1:50051:50051

  worker:
    <<: *volquote
    command: [worker]
    environment:
      <<: *environment
      VOLQUOTE_THREADS: ${VOLQUOTE_THREADS:-1}
    deploy:
      replicas: 2

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command: redis-server --appendonly yes --appendfsync always --maxmemory 1gb --maxmemory-policy noeviction
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 10s

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./docker/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./docker/prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - ${PROMETHEUS_API_KEY_FILE:-./docker/prometheus/api-key}:/etc/prometheus/api-key:ro
      - prometheus:/prometheus
    ports:
      - 127.0.0.1:9090:9090

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      # Anyone on this machine may look, and no one can log in.
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/volquote.json
    volumes:
      - ./docker/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./docker/grafana/dashboards:/etc/grafana/dashboards:ro
    ports:
      - 127.0.0.1:3000:3000
    depends_on: [prometheus]

volumes:
  redis:
  prometheus:
