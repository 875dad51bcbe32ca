import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDatabase } from './support/postgres.ts';
import { startRegistry } from './support/registry-process.ts';

async function setUp() {
  const url = await createDatabase();
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  async function start() {
    const registry = await startRegistry('--database-url', url);
    onTestFinished(() => void registry.stop('SIGKILL'));
    return { ...registry, ...registry.environment('production') };
  }
  return { client, start };
}

test('twenty publishes at once, to two replicas, all land', async () => {
  const { start } = await setUp();
  const replicas = await Promise.all([start(), start()]);
  const names = Array.from({ length: 20 }, (_, index) => `team${index}`);
  const answers = await Promise.all(
    names.map((name, index) => replicas[index % 2].publish(name, `type Query { ${name}: Int }`)),
  );
  expect(answers.map(({ json }) => json.version).sort((a, b) => a - b)).toEqual(
    names.map((_, index) => index + 1),
  );
  for (const { call } of replicas) {
    const { text } = await call('GET');
    for (const name of names) expect(text).toContain(`${name}: Int`);
    for (const { version, subgraphs } of (await call('GET', '/history')).json.versions) {
      expect(Object.keys(subgraphs)).toHaveLength(version);
    }
  }

  const rivals = await Promise.all(
    ['Int', 'String'].map((type, index) =>
      replicas[index].publish(`rival${index}`, `type Query { same: ${type} }`),
    ),
  );
  expect(rivals.map(({ status }) => status).sort()).toEqual([200, 422]);
}, 90_000);

test('a kill halfway through storing a publish leaves no trace of it, and loses nothing', async () => {
  const { client, start } = await setUp();
  const [doomed, survivor] = await Promise.all([start(), start()]);
  await doomed.publish('a', 'type Query { a: Int }');
  const before = (await doomed.call('GET')).text;

  // Contracts are written after the version and its subgraphs, so this lock stops the publish between them.
  await client.query('begin; lock table weft.contracts in exclusive mode');
  const cutOff = doomed.publish('a', 'type Query { a: Int lost: Int }').catch(() => 'cut off');
  const waiting = "select 1 from pg_locks where not granted and relation = 'weft.contracts'::regclass";
  await vi.waitFor(async () => expect((await client.query(waiting)).rowCount).toBe(1), 30_000);
  expect((await doomed.call('GET')).text).toBe(before);
  await doomed.stop('SIGKILL');
  await client.query('commit');

  expect(await cutOff).toBe('cut off');
  expect((await survivor.call('GET')).text).toBe(before);
  expect((await survivor.publish('a', 'type Query { a: Int next: Int }')).json).toMatchObject({
    version: 2,
    subgraphs: { a: 2 },
  });
}, 90_000);

test('stores no token, drops old usage, and refuses a newer format', async () => {
  const { client, start } = await setUp();
  const first = await start();
  const { secret } = (await first.call('POST', '/tokens/ci', { role: 'write' })).json;
  const tokens = JSON.stringify((await client.query('select * from weft.tokens')).rows);
  expect([tokens.includes('"ci"'), tokens.includes(secret)]).toEqual([true, false]);

  const record = {
    version: 1,
    signature: '{a}',
    operationName: null,
    client: null,
    clientVersion: null,
    count: 1,
  };
  const records = ['old', 'new'].map((client) => ({ ...record, client, lastSeen: new Date() }));
  await first.call('POST', '/usage', { records });
  const stored = async () => (await client.query('select 1 from weft.usage')).rowCount;
  expect(await stored()).toBe(2);
  expect(await first.stop()).toEqual([0, null]);
  await client.query(
    "update weft.usage set day = '1970-01-01', last_seen = '1970-01-01' where client = 'old'",
  );
  await start();
  await vi.waitFor(async () => expect(await stored()).toBe(1), 10_000);

  await client.query('insert into weft.format values (99)');
  await expect(start()).rejects.toThrow(
    'exit 1: This database was written by a newer Weft: its format is 99',
  );
}, 90_000);
