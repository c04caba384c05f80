# Two replicas behind Caddy, with PostgreSQL and Redis. See docs/containers.md.
name: pocketbook-keys

services:
  keys:
    build: .
    init: true
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    restart: unless-stopped
    stop_grace_period: 1m
    deploy:
      replicas: 2
    # Any other setting, such as UPSTREAM_URL, comes from here.
    env_file: .env
    environment:
      HOST: 0.0.0.0
      PORT: '3000'
      DATA_DIR: /data
      DATABASE_URL: postgres://pocketbook:${POSTGRES_PASSWORD:?Put it in .env}@postgres/pocketbook
      REDIS_URL: redis://redis:6379
      TRUSTED_PROXIES: 172.30.87.0/24
    # Shared, so that every replica has the master key and can show the first admin key.
    volumes: ['keys:/data']
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ['127.0.0.1:3000:3000']
    configs: [{ source: caddyfile, target: /etc/caddy/Caddyfile }]
    depends_on:
      keys: { condition: service_healthy }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: pocketbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Put it in .env}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=pocketbook]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

configs:
  caddyfile:
    content: |
      {
        admin off
        # Caddy logs a failed request with its query and headers, either of which can hold a key.
        log {
          format filter {
            wrap json
            fields {
              request delete
            }
          }
        }
      }
      :3000 {
        reverse_proxy {
          dynamic a keys 3000 {
            refresh 5s
          }
          # A TLS proxy on this machine comes from the network's gateway. Without this line, Caddy
          # would replace the client's address, scheme and host that it passes on.
          trusted_proxies 172.30.87.0/24
          lb_policy round_robin
          lb_try_duration 5s
        }
      }

networks:
  default:
    ipam:
      config: [{ subnet: 172.30.87.0/24 }]

volumes:
  keys:
  postgres:
