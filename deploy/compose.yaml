# Copy env.example to .env and fill it in. docs/operations/deployment.md has the steps.
name: epro

x-service: &service
  restart: unless-stopped
  logging:
    driver: local

x-epro: &epro
  <<: *service
  image: epro
  pull_policy: never
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://epro:${POSTGRES_PASSWORD:?set it in deploy/.env}@postgres/epro
    REDIS_URL: redis://redis:6379/0
  volumes:
    - files:/var/lib/epro/files
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 2m
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    <<: *service
    image: postgres:15-bookworm
    # By default a statement that fails is logged, with the names and answers in it.
    command: postgres -c log_min_error_statement=panic -c log_error_verbosity=terse
    environment:
      POSTGRES_USER: epro
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      # Over TCP, because the server that sets up a new volume listens only on a socket file.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, epro]
      interval: 5s
      retries: 24

  redis:
    <<: *service
    image: redis:7-bookworm
    # Nothing is kept: the database knows what is due.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *epro
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: epro migrate --noinput
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *epro
    command: gunicorn --config python:config.gunicorn
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.build_opener(r.ProxyHandler({})).open("http://127.0.0.1:8000/health/live/")
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *epro
    command: celery -A config worker --queues celery --hostname worker@ --concurrency 4 --without-mingle --without-gossip

  heavy:
    <<: *epro
    command: celery -A config worker --queues heavy --hostname heavy@ --concurrency 1 --prefetch-multiplier 1 --max-tasks-per-child 20 --without-mingle --without-gossip

  beat:
    <<: *epro
    command: celery -A config beat

  caddy:
    <<: *service
    image: caddy:2
    ports: ["80:80", "443:443"]
    environment:
      EPRO_BASE_URL: ${EPRO_BASE_URL:?set it in deploy/.env}
      EPRO_UPSTREAM: web:8000
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on: [web]

volumes:
  certificates:
  files:
  postgres:
