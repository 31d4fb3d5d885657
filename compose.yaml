# Two replicas behind nginx, over a Redis that syncs every write and never evicts.
x-replica: &replica
  build: .
  environment:
    STEADYMATCH_STORE: redis://redis:6379/0
    STEADYMATCH_API_KEYS: ${STEADYMATCH_API_KEYS:-}
  depends_on:
    redis:
      condition: service_healthy
  networks:
    default:
      aliases: [replicas] # the name that nginx looks up
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 11m # longer than the longest wait and solve
  restart: unless-stopped

services:
  replica1: *replica
  replica2: *replica

  nginx:
    image: nginx:1.28-alpine
    ports: ["127.0.0.1:8000:8080"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on:
      replica1: { condition: service_healthy }
      replica2: { condition: service_healthy }
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    command: >-
      redis-server --appendonly yes --appendfsync always
      --maxmemory 4gb --maxmemory-policy noeviction
    volumes: ["sessions:/data"]
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
    restart: unless-stopped

volumes:
  sessions:
