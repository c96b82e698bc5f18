# Doorward with PostgreSQL, for Compose 2.24 or later. In this folder:
#   printf 'SECRET_KEY=%s\nPOSTGRES_PASSWORD=%s\n' $(openssl rand -hex 32) $(openssl rand -hex 16) > .env
#   docker compose up --detach
#   docker compose exec doorward doorward seed-admin --email you@example.com
#   docker compose exec doorward doorward doctor
#
# Put any other setting, such as MAIL_SERVER, in .env too. Compose expands a $ there, unless the
# value is in single quotes.

services:
  doorward:
    build: ..
    restart: unless-stopped
    stop_grace_period: 40s
    ports:
      - 127.0.0.1:8000:8000
    env_file:
      - path: .env
        required: false
    environment:
      # These four belong to the containers, whatever .env says.
      HOST: 0.0.0.0
      PORT: 8000
      DATA_DIR: /data
      DATABASE_URL: postgres://doorward:${POSTGRES_PASSWORD:?put it in .env}@postgres/doorward
      BASE_URL: ${BASE_URL:-http://127.0.0.1:8000}
      SECRET_KEY: ${SECRET_KEY:?put it in .env}
    volumes:
      # Mail is written here until MAIL_SERVER is set.
      - doorward:/data
    healthcheck:
      test: [CMD, doorward, health]
      interval: 10s
      timeout: 10s
      start_period: 60s
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: doorward
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username doorward
      interval: 2s
      retries: 30

volumes:
  doorward:
  postgres:
