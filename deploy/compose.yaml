# Copy changegate.env to .env beside this file, fill it in, and run: docker compose up --detach
name: changegate

x-app: &app
  image: changegate
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://changegate:${POSTGRES_PASSWORD:?set it in .env}@postgres/changegate
    REDIS_URL: redis://redis:6379/0
  volumes: [data:/var/lib/changegate]
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  migrate:
    <<: *app
    build: { context: .., dockerfile: deploy/Containerfile }
    command: changegate migrate
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
  web:
    <<: *app
    command: gunicorn changegate.wsgi --workers=2 --threads=8 --timeout=600 --no-control-socket
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
  worker:
    <<: *app
    command: celery --quiet --app=changegate.celery worker --without-gossip --without-mingle
  scheduler:
    <<: *app
    command: celery --quiet --app=changegate.celery beat
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: changegate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: pg_isready --host=127.0.0.1 --username=changegate
      interval: 5s
  redis:
    image: redis:7
    restart: unless-stopped

volumes:
  data:
  database:
