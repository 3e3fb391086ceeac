# docker compose up -d --wait                   Redis, a driver and two executors
# docker compose up -d --scale executor=5       more executors
# docker compose run --rm cli submit JOB        a job file in ./data

x-millrace: &millrace
  build: .
  init: true
  environment:
    MILLRACE_DRIVER: driver:7177
    MILLRACE_TOKEN_FILE: /var/lib/millrace/token
  # Executors read input files themselves, so every container must see them at the same path.
  volumes:
    - ./data:/data
    - token:/var/lib/millrace:ro

services:
  redis:
    image: redis:7.4-alpine
    # A commit is on disk before it is acknowledged, and a full Redis refuses writes instead of dropping state.
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction, --save, ""]
    volumes:
      - redis:/data
    healthcheck:
      # While it loads its data, Redis answers with an error, which only -e turns into a failure.
      test: [CMD, redis-cli, -e, ping]
      interval: 2s
      timeout: 5s
      start_period: 5m
    restart: unless-stopped

  driver:
    <<: *millrace
    command: [driver, --checkpoint, "redis://redis:6379", --listen, "0.0.0.0:7177"]
    # The driver makes the token on its first start.
    volumes:
      - ./data:/data
      - token:/var/lib/millrace
    ports:
      - "127.0.0.1:7177:7177"
    depends_on:
      redis:
        condition: service_healthy
    healthcheck:
      # Only a driver that holds the lease answers this.
      test: [CMD, millrace, executors, --driver, "127.0.0.1:7177"]
      interval: 10s
      timeout: 20s
      start_period: 1m
    restart: unless-stopped
    stop_grace_period: 1m

  executor:
    <<: *millrace
    # The driver tells the other executors the address at which it sees this one.
    command: [executor, --listen, "0.0.0.0:7178", --connect-timeout, 1m]
    deploy:
      replicas: 2
    depends_on:
      driver:
        condition: service_healthy
    healthcheck:
      test: [CMD, node, -e, "net.connect(7178, '127.0.0.1', () => process.exit())"]
      interval: 10s
      timeout: 10s
      start_period: 1m
    restart: unless-stopped
    stop_grace_period: 1m

  # Not started by `up`. It does not depend on the executors, or each use would scale them back to two.
  cli:
    <<: *millrace
    profiles: [cli]
    depends_on:
      driver:
        condition: service_healthy

volumes:
  redis:
  token:
