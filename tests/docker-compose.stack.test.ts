// Runs docker-compose.yml with no Docker engine: each service's own command, environment, files and health check,
// with every address moved to a free port on loopback.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Redis } from 'ioredis';
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../scripts/free-port.ts';
import { checkout, postQuery, runIn, scratchFolder, startJob } from './support/child-process.ts';
import { layOutImage } from './support/docker-image.ts';
import { createDatabase } from './support/postgres.ts';

const secrets = { POSTGRES_PASSWORD: 'p@ss/word#1?', INTERNAL_SECRET: 'a-test-secret-'.repeat(3) };
const admin = { ADMIN_EMAIL: 'owner@example.com', ADMIN_PASSWORD: 'chosen by the owner' };

function readServices(variables) {
  const interpolate = (text) =>
    text.replaceAll(/\$\{(\w+):([-?])([^}]*)\}/g, (_, name, operator, fallback) => {
      if (operator === '?' && !variables[name]) throw new Error(`${name} is required`);
      return variables[name] ?? fallback;
    });
  const reviver = (_, value) => (typeof value === 'string' ? interpolate(value) : value);
  return parse(readFileSync(join(checkout, 'docker-compose.yml'), 'utf8'), reviver, { merge: true }).services;
}

/** The test server stands in for the postgres image, set up from the same variables. */
async function startPostgres({ POSTGRES_USER, POSTGRES_PASSWORD, POSTGRES_DB }) {
  const url = await createDatabase();
  const client = new pg.Client(url);
  await client.connect();
  const user = pg.escapeIdentifier(POSTGRES_USER);
  await client.query(`CREATE USER ${user} PASSWORD ${pg.escapeLiteral(POSTGRES_PASSWORD)}`);
  await client.query(`CREATE DATABASE ${pg.escapeIdentifier(POSTGRES_DB)} OWNER ${user}`);
  await client.end();
  return new URL(url).port;
}

async function composeUp(variables) {
  const { postgres, ...services } = readServices(variables);
  const ports = new Map([['5432', { owner: 'postgres', local: await startPostgres(postgres.environment) }]]);
  for (const [owner, { command, environment, ports: published }] of Object.entries(services)) {
    const port =
      environment?.PORT ?? published?.[0].split(':').at(-1) ?? /--port (\d+)/.exec(command.join(' '))?.[1];
    if (port) ports.set(port, { owner, local: String(await freePort()) });
  }
  const onLoopback = (text) =>
    ports.get(text)?.local ??
    text.replace('0.0.0.0', '127.0.0.1').replaceAll(/([\w.]+):(\d{4})\b/g, (address, host, port) => {
      expect([ports.get(port)?.owner, '127.0.0.1'], address).toContain(host);
      return `127.0.0.1:${ports.get(port).local}`;
    });

  const volumes = scratchFolder();
  const jobs = [];
  async function start(name, { build, user, command, environment, volumes: mounts = [], healthcheck }) {
    // The system's redis-server stands in for the redis image.
    const image = build
      ? layOutImage(build.target)
      : { folder: scratchFolder(), env: {}, entrypoint: [], user };
    expect(image.user, name).toBe(build ? 'node' : name);
    for (const [source, target] of mounts.map((mount) => mount.split(':'))) {
      const path = join(source.startsWith('.') ? checkout : volumes, source);
      if (!source.startsWith('.')) mkdirSync(path, { recursive: true });
      symlinkSync(path, join(image.folder, relative('/app', target)));
    }
    const variables = { ...image.env, ...environment };
    if (healthcheck) expect([variables.HOST, ...command], `${name} listens for others`).toContain('0.0.0.0');
    const env = Object.fromEntries(Object.entries(variables).map(([key, value]) => [key, onLoopback(value)]));
    env.PATH = process.env.PATH;
    const job = startJob([...image.entrypoint, ...command].map(onLoopback), { cwd: image.folder, env });
    if (!healthcheck) return expect(await job.closed, job.output()).toBe(0);
    jobs.unshift(job);
    const check = () => runIn(image.folder, healthcheck.test.slice(1).map(onLoopback), env);
    await vi
      .waitFor(check, { timeout: 60_000, interval: 500 })
      .catch(() => expect.fail(`${name}: ${job.output()}`));
  }

  const started = new Map([['postgres', Promise.resolve()]]);
  function up(name) {
    const dependencies = Object.keys(services[name]?.depends_on ?? {});
    if (!started.has(name))
      started.set(
        name,
        Promise.all(dependencies.map(up)).then(() => start(name, services[name])),
      );
    return started.get(name);
  }
  await up('gateway');
  return { url: onLoopback('http://gateway:4000/graphql'), redisUrl: onLoopback('redis://redis:6379'), jobs };
}

test.each(Object.keys(secrets))('%s has no default', (name) => {
  expect(() => readServices({ ...secrets, [name]: undefined })).toThrow(`${name} is required`);
});

test('only the gateway is published, and only on loopback', () => {
  const published = Object.values(readServices(secrets)).flatMap((service) => service.ports ?? []);
  expect(published).toEqual(['127.0.0.1:4000:4000']);
});

test('the services serve the shop together, and each stops cleanly', { timeout: 180_000 }, async () => {
  const { url, redisUrl, jobs } = await composeUp({ ...secrets, ...admin, SEED: 'true' });

  const catalogue = await postQuery(
    url,
    '{ products(filter: { inStock: true }) { nodes { id unitsSold reviews(first: 1) { nodes { author { name } } } } } }',
  );
  expect(catalogue.errors).toBeUndefined();
  const products = catalogue.data.products.nodes;
  expect(products.flatMap(({ reviews }) => reviews.nodes)).toContainEqual({
    author: { name: expect.any(String) },
  });

  const session = await postQuery(
    url,
    `mutation { signIn(email: "${admin.ADMIN_EMAIL}", password: "${admin.ADMIN_PASSWORD}") { token user { role } } }`,
  );
  expect(session).toMatchObject({ data: { signIn: { user: { role: 'ADMIN' } } } });

  // An order needs the forwarded token, JWKS_URL, PRODUCTS_URL and INTERNAL_SECRET all to be right.
  const order = await postQuery(
    url,
    `mutation { placeOrder(input: {
      idempotencyKey: "first-order"
      items: [{ productId: "${products[0].id}", quantity: 1 }]
      shippingAddress: { recipient: "Ada", line1: "1 High Street", city: "Leeds", country: "GB" }
    }) { id } }`,
    session.data.signIn.token,
  );
  expect(order).toEqual({ data: { placeOrder: { id: expect.any(String) } } });

  const redis = new Redis(redisUrl);
  const keysBefore = await redis.dbsize();
  const price = async () => (await postQuery(url, '{ product(id: "ridge-tent") { price { amount } } }')).data;
  expect(await price()).toEqual({ product: { price: { amount: 32900 } } });
  await expect.poll(() => redis.dbsize()).toBeGreaterThan(keysBefore);
  await redis.quit();
  await postQuery(
    url,
    'mutation { updateProduct(id: "ridge-tent", input: { price: { amount: 29900 } }) { id } }',
    session.data.signIn.token,
  );
  expect(await price()).toEqual({ product: { price: { amount: 29900 } } });

  expect(jobs).toHaveLength(6);
  for (const job of jobs) {
    job.child.kill('SIGTERM');
    expect(await job.closed, job.output()).toBe(0);
  }
});
