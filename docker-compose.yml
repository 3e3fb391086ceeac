# docker compose up -d --wait                   Redis, a driver and two executors
# docker compose --profile demo up              the same, with made-up traffic and the log analyzer
# docker compose --profile shop up              the same, with PostgreSQL and the shop of examples/shop
# docker compose up -d --scale executor=5       more executors
# docker compose run --rm cli submit JOB        a job file in ./data
# docker compose exec driver millrace dashboard a link that signs in to http://127.0.0.1:7180

x-millrace: &millrace
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    MILLRACE_DRIVER: driver:7177
  # Executors read input files themselves, so every container must see them at the same path.
  volumes:
    - ./data:/data
    - demo:/demo:ro
    - token:/var/lib/millrace:ro

x-server: &server
  healthcheck:
    # A driver is ready while it leads, and an executor while it is joined. The image has no curl.
    test: [CMD, node, -e, "http.get('http://127.0.0.1:7180/readyz', (r) => process.exit(r.statusCode === 200 ? 0 : 1))"]
    interval: 5s
    timeout: 10s
    start_period: 1m
  restart: unless-stopped
  stop_grace_period: 1m

services:
  # Makes Redis's password on the first start, and ends. Redis runs as another user, and must be able to read it.
  secrets:
    <<: *millrace
    entrypoint: [node, -e]
    command:
      - |
        if (!fs.existsSync("/secrets/redis.conf")) {
          const password = require("node:crypto").randomBytes(32).toString("hex");
          fs.writeFileSync("/secrets/redis-password", password, { flush: true });
          fs.writeFileSync("/secrets/draft", "requirepass " + password + "\n", { flush: true });
          fs.renameSync("/secrets/draft", "/secrets/redis.conf");
        }
    network_mode: none
    volumes:
      - secrets:/secrets

  redis:
    image: redis:7.4-alpine
    user: redis
    # The script removes a write that a crash has torn, and then runs the command.
    entrypoint: [sh, /start-redis.sh]
    # A commit is on disk before it is acknowledged, and a full Redis refuses writes instead of dropping state.
    # Compressing checkpoints whenever it rewrites its file would take CPU from the executors.
    command: >-
      redis-server /secrets/redis.conf --appendonly yes --appendfsync always --maxmemory-policy noeviction --save ""
      --rdbcompression no --aof-load-truncated no
    volumes:
      - ./deploy/kubernetes/start-redis.sh:/start-redis.sh:ro
      - redis:/data
      - secrets:/secrets:ro
    depends_on:
      secrets:
        condition: service_completed_successfully
    healthcheck:
      # While it loads its data, Redis answers with an error, which only -e turns into a failure.
      test: [CMD-SHELL, "REDISCLI_AUTH=$$(cat /secrets/redis-password) redis-cli -e ping"]
      interval: 2s
      timeout: 5s
      start_period: 5m
    restart: unless-stopped

  driver:
    <<: [*millrace, *server]
    # The password goes in the environment, since anyone can read a process's arguments.
    entrypoint:
      - sh
      - -c
      - MILLRACE_CHECKPOINT="redis://:$$(cat /secrets/redis-password)@redis:6379" exec millrace "$$@"
      - sh
    command: [driver, --listen, "0.0.0.0:7177", --ui, "0.0.0.0:7180"]
    # The driver makes the token on its first start.
    volumes:
      - ./data:/data
      - demo:/demo:ro
      - secrets:/secrets:ro
      - token:/var/lib/millrace
    ports:
      - "127.0.0.1:7177:7177"
      - "127.0.0.1:7180:7180"
    depends_on:
      redis:
        condition: service_healthy

  executor:
    <<: [*millrace, *server]
    # The driver tells the other executors the address at which it sees this one.
    command: [executor, --listen, "0.0.0.0:7178", --ui, "127.0.0.1:7180", --connect-timeout, 1m]
    deploy:
      replicas: 2
    depends_on: &after-driver
      driver:
        condition: service_healthy

  # Not started by `up`. It does not depend on the executors, or each use would scale them back to two.
  cli:
    <<: *millrace
    profiles: [cli]
    depends_on: *after-driver

  traffic:
    <<: *millrace
    profiles: [demo]
    entrypoint: [node, /opt/millrace/demo/write-traffic.mjs, /demo]
    network_mode: none
    volumes:
      - demo:/demo
    restart: unless-stopped

  # Submits the job and shows its output. The job itself runs on the cluster, until `cli stop log-analyzer`.
  log-analyzer:
    <<: *millrace
    profiles: [demo]
    command: [submit, /opt/millrace/examples/log-analyzer.ts, --param, input=/demo, --replace, --follow]
    depends_on: *after-driver
    restart: on-failure

  # Makes the password of the shop's database on the first start, and ends.
  shop-password:
    <<: *millrace
    profiles: [shop]
    entrypoint: [node, -e]
    command:
      - |
        if (!fs.existsSync("/secrets/password")) {
          fs.writeFileSync("/secrets/draft", require("node:crypto").randomBytes(32).toString("hex"), { flush: true });
          fs.renameSync("/secrets/draft", "/secrets/password");
        }
    network_mode: none
    volumes:
      - shop-secrets:/secrets

  postgres:
    image: postgres:17-alpine
    profiles: [shop]
    command: [postgres, -c, wal_level=logical, -c, max_slot_wal_keep_size=4GB]
    environment:
      POSTGRES_PASSWORD_FILE: /secrets/password
    volumes:
      - postgres:/var/lib/postgresql/data
      - shop-secrets:/secrets:ro
    depends_on:
      shop-password:
        condition: service_completed_successfully
    healthcheck:
      # While the image sets a new database up, the server listens only on a Unix socket.
      test: [CMD, pg_isready, -h, 127.0.0.1]
      interval: 2s
      start_period: 1m
    restart: unless-stopped

  shop:
    <<: *millrace
    profiles: [shop]
    entrypoint:
      - sh
      - -c
      - >-
        MILLRACE_TOKEN="$$(millrace token shop --can send)" HOST=0.0.0.0
        DATABASE_URL="postgres://postgres:$$(cat /secrets/password)@postgres/postgres"
        exec node /opt/millrace/examples/shop/server.ts
      - sh
    volumes: &shop-volumes
      - shop-secrets:/secrets:ro
      - token:/var/lib/millrace:ro
    ports:
      - "127.0.0.1:3000:3000"
    depends_on:
      <<: *after-driver
      postgres:
        condition: service_healthy
    healthcheck:
      test:
        [CMD, node, -e, "http.get('http://127.0.0.1:3000/revenue', (r) => process.exit(r.statusCode === 200 ? 0 : 1))"]
      interval: 5s
      start_period: 1m
    restart: unless-stopped

  # Submits the job once the server has made the tables, and shows its output.
  shop-job:
    <<: *millrace
    profiles: [shop]
    entrypoint:
      - sh
      - -c
      - MILLRACE_PARAM="url=postgres://postgres:$$(cat /secrets/password)@postgres/postgres" exec millrace "$$@"
      - sh
    command: [submit, /opt/millrace/examples/shop/job.ts, --replace, --follow]
    volumes: *shop-volumes
    depends_on:
      shop:
        condition: service_healthy
    restart: on-failure

volumes:
  demo:
  postgres:
  redis:
  secrets:
  shop-secrets:
  token:
