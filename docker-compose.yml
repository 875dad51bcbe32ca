# The shop behind Weft, in production mode. docs/deployment.md lists the settings.

x-server: &server
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  stop_grace_period: 35s

x-healthcheck: &healthcheck
  interval: 5s
  timeout: 5s
  retries: 12

x-shop: &shop
  <<: *server
  build: { context: ., target: shop }
  depends_on:
    postgres: { condition: service_healthy }
  healthcheck:
    <<: *healthcheck
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:' + process.env.PORT + '/health').then((r) => process.exit(r.ok ? 0 : 1))"

x-shop-environment: &shop-environment
  DATABASE_URL: postgres://shop@postgres:5432/shop
  # Kept out of the URL, where some characters would need escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?see docs/deployment.md}
  JWKS_URL: http://users:4001/.well-known/jwks.json
  PRODUCTS_URL: http://products:4002/graphql
  SEED: ${SEED:-false}

services:
  gateway:
    <<: *server
    build: { context: ., target: gateway }
    command:
      [serve, --supergraph, graph/supergraph.graphql, --config, gateway.yaml, --host, 0.0.0.0, --port, "4000"]
    environment:
      JWKS_URL: http://users:4001/.well-known/jwks.json
      REDIS_URL: redis://redis:6379
    ports: ["127.0.0.1:${GATEWAY_PORT:-4000}:4000"]
    volumes:
      - graph:/app/graph:ro
      - ./gateway.yaml:/app/gateway.yaml:ro
    depends_on:
      supergraph: { condition: service_completed_successfully }
      redis: { condition: service_healthy }
      users: { condition: service_healthy }
      products: { condition: service_healthy }
      orders: { condition: service_healthy }
      reviews: { condition: service_healthy }
    healthcheck:
      <<: *healthcheck
      test:
        - CMD
        - node
        - -e
        - "fetch('http://127.0.0.1:4000/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"

  # Composes the four schemas, and exits.
  supergraph:
    build: { context: ., target: gateway }
    command: [compose, --config, supergraph.yaml, --output, graph/supergraph.graphql]
    environment:
      USERS_URL: http://users:4001/graphql
      PRODUCTS_URL: http://products:4002/graphql
      ORDERS_URL: http://orders:4003/graphql
      REVIEWS_URL: http://reviews:4004/graphql
    volumes:
      - graph:/app/graph
      - ./supergraph.yaml:/app/supergraph.yaml:ro
      - ./services:/app/services:ro

  users:
    <<: *shop
    command: [node, dist/services/users/main.js]
    environment:
      <<: *shop-environment
      PORT: "4001"
      ADMIN_EMAIL: ${ADMIN_EMAIL:-}
      ADMIN_PASSWORD: ${ADMIN_PASSWORD:-}

  products:
    <<: *shop
    command: [node, dist/services/products/main.js]
    environment:
      <<: *shop-environment
      PORT: "4002"
      INTERNAL_SECRET: ${INTERNAL_SECRET:?see docs/deployment.md}

  orders:
    <<: *shop
    command: [node, dist/services/orders/main.js]
    environment:
      <<: *shop-environment
      PORT: "4003"
      INTERNAL_SECRET: ${INTERNAL_SECRET:?see docs/deployment.md}

  reviews:
    <<: *shop
    command: [node, dist/services/reviews/main.js]
    environment:
      <<: *shop-environment
      PORT: "4004"

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: shop
      POSTGRES_DB: shop
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/deployment.md}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *healthcheck
      # Over TCP, because the server that initialises a new database listens on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, shop]

  # The gateway's cache. It keeps nothing on disk, so a restart cannot bring an invalidated entry back.
  redis:
    <<: *server
    image: redis:7
    user: redis
    command:
      [
        redis-server,
        --bind,
        0.0.0.0,
        --port,
        "6379",
        --save,
        "",
        --maxmemory,
        128mb,
        --maxmemory-policy,
        noeviction,
      ]
    healthcheck:
      <<: *healthcheck
      test: [CMD, redis-cli, -e, -h, 127.0.0.1, -p, "6379", ping]

volumes:
  database:
  graph:
