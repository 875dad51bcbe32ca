import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

/** The URL of a new, empty database on the server that `npm run test:stack` starts. */
export async function createDatabase(): Promise<string> {
  const server = inject('postgresUrl');
  if (!server) throw new Error('Only a *.stack.test.ts file run by `npm run test:stack` has PostgreSQL.');
  const name = `test_${randomBytes(8).toString('hex')}`;
  const client = new pg.Client(server);
  await client.connect();
  try {
    await client.query(`CREATE DATABASE ${name}`);
  } finally {
    await client.end();
  }
  return new URL(`/${name}`, server).href;
}
