identity:
  jwt:
    issuers:
      - issuer: weft-shop/users
        audience: weft-shop
        algorithms: [ES256]
        jwksUrl: ${env.JWKS_URL:-http://127.0.0.1:4001/.well-known/jwks.json}

headers:
  request:
    # Each of the shop's services also verifies the caller's token itself.
    - forward: authorization

cost:
  # Reviews lead to products and back, so a short query could otherwise ask for millions of rows.
  max: 50000

cache:
  enabled: true

redis:
  # Without it, the cache is in the gateway's memory.
  url: ${env.REDIS_URL:-}

console:
  examples: [services/examples.graphql]
