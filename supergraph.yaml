federation_version: =2.12.0
subgraphs:
  users:
    routing_url: ${env.USERS_URL:-http://127.0.0.1:4001/graphql}
    schema:
      file: services/users/schema.graphql
  products:
    routing_url: ${env.PRODUCTS_URL:-http://127.0.0.1:4002/graphql}
    schema:
      file: services/products/schema.graphql
  orders:
    routing_url: ${env.ORDERS_URL:-http://127.0.0.1:4003/graphql}
    schema:
      file: services/orders/schema.graphql
  reviews:
    routing_url: ${env.REVIEWS_URL:-http://127.0.0.1:4004/graphql}
    schema:
      file: services/reviews/schema.graphql
