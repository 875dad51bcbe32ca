import { expect, test } from 'vitest';
import { internalSecret } from './internal-secret.ts';
import { readSettings } from './read-settings.ts';

test.each([
  [{ PORT: 'eighty' }, /^PORT: /],
  [{ JWKS_URL: 'users:4001' }, /^JWKS_URL: /],
  [{ INTERNAL_SECRET: 'short' }, /^INTERNAL_SECRET: needs at least 32/],
  [{ ADMIN_EMAIL: 'root@example.com' }, /set both or neither/],
  [
    { NODE_ENV: 'production', ADMIN_EMAIL: 'root@example.com', ADMIN_PASSWORD: 'weft-demo' },
    /^ADMIN_PASSWORD: the demo password/,
  ],
])('names the variable that is wrong in %o', (env, message) => {
  expect(() => readSettings(env)).toThrow(message);
});

test('reads an empty variable as unset', () => {
  expect(readSettings({ PORT: '', DATABASE_URL: '', ADMIN_EMAIL: '' })).toEqual(readSettings({}));
});

test('seeds in production only when asked', () => {
  const seeds = [{}, { NODE_ENV: 'production' }, { NODE_ENV: 'production', SEED: 'true' }];
  expect(seeds.map((env) => readSettings(env).seed)).toEqual([true, false, true]);
});

test('the built-in secret serves neither production nor a public address', () => {
  const builtIn = internalSecret(readSettings({}));
  for (const env of [
    { NODE_ENV: 'production' },
    { HOST: '0.0.0.0' },
    { NODE_ENV: 'production', INTERNAL_SECRET: builtIn },
  ]) {
    expect(() => internalSecret(readSettings(env))).toThrow(/Set INTERNAL_SECRET/);
  }
});
