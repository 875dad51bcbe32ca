# Two images: `gateway` (the default) holds Weft alone, and `shop` the four example services.
FROM node:22-bookworm-slim AS base
WORKDIR /app
COPY package.json ./

FROM base AS build
COPY package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build

FROM base AS gateway-packages
COPY package-lock.json ./
RUN npm ci --ignore-scripts --omit=dev

FROM base AS shop
ENV NODE_ENV=production HOST=0.0.0.0
# The shop's packages are development dependencies, which keeps them out of the gateway's npm package.
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist/services dist/services
# The shop opens its database with the registry's code.
COPY --from=build /app/dist/gateway dist/gateway
COPY services services
USER node

FROM base AS gateway
ENV NODE_ENV=production
COPY --from=gateway-packages /app/node_modules node_modules
COPY --from=build /app/dist/gateway dist/gateway
# A volume mounted here takes this owner, so `compose --output` can write to it.
RUN install -d -o node -g node graph
USER node
EXPOSE 4000
ENTRYPOINT ["node", "dist/gateway/cli/main.js"]
CMD ["serve", "--supergraph", "graph/supergraph.graphql", "--host", "0.0.0.0", "--port", "4000"]
