# Put the variables in .env; docs/operations.md lists them. A proxy in front of port 8000 provides https.
x-settings: &settings
  DATABASE_URL: postgresql://daugia_app:${APP_PASSWORD:?}@postgres/daugia
  REDIS_URL: redis://redis:6379/0
  SECRET_KEY: ${SECRET_KEY:?}
  BASE_URL: ${BASE_URL:?}
  MAIL_FROM: ${MAIL_FROM:?}
  SMTP_HOST: ${SMTP_HOST:?}
  SMTP_PORT: ${SMTP_PORT:-587}
  SMTP_SECURITY: ${SMTP_SECURITY:-starttls}
  SMTP_USERNAME: ${SMTP_USERNAME:-}
  SMTP_PASSWORD: ${SMTP_PASSWORD:-}
  PROXY_HOPS: ${PROXY_HOPS:-1}
  METRICS_TOKEN: ${METRICS_TOKEN:-}

x-service: &service
  build: .
  restart: unless-stopped
  environment: *settings
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    command: [postgres, -c, log_error_verbosity=terse, -c, jit=off]
    environment:
      POSTGRES_USER: daugia_owner
      POSTGRES_PASSWORD: ${OWNER_PASSWORD:?}
      POSTGRES_DB: daugia
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck: {test: [CMD, pg_isready, -h, 127.0.0.1, -U, daugia_owner, -d, daugia], interval: 5s, retries: 12}

  redis:
    image: redis:8
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck: {test: [CMD, redis-cli, ping], interval: 5s}

  migrate:
    build: .
    command: [daugia, migrate]
    environment:
      <<: *settings
      DATABASE_OWNER_URL: postgresql://daugia_owner:${OWNER_PASSWORD:?}@postgres/daugia
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *service
    command: [gunicorn, "--bind=0.0.0.0:8000", --workers=2, --threads=4, --preload, --no-control-socket, "webapp.app:create_app()"]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 30s

  worker-deadlines:
    <<: *service
    command: [celery, --quiet, --app=workers.app, worker, --queues=deadlines, --concurrency=2, --without-gossip, --without-mingle]
    healthcheck: {test: [CMD, python, -m, workers.alive, deadlines], start_period: 30s}

  worker-mail:
    <<: *service
    command: [celery, --quiet, --app=workers.app, worker, --queues=mail, --concurrency=2, --without-gossip, --without-mingle]
    healthcheck: {test: [CMD, python, -m, workers.alive, mail], start_period: 30s}

  worker-documents:
    <<: *service
    command: [celery, --quiet, --app=workers.app, worker, --queues=documents, --concurrency=2, --without-gossip, --without-mingle]
    healthcheck: {test: [CMD, python, -m, workers.alive, documents], start_period: 30s}

  beat:
    <<: *service
    command: [celery, --quiet, --app=workers.app, beat]
    healthcheck: {test: [CMD, python, -m, workers.alive, beat], start_period: 30s}

volumes:
  postgres:
  redis:
