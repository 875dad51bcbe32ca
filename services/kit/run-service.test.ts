import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { demoToken, shopClient } from '../../tests/support/shop-client.ts';
import { spawnService } from '../../tests/support/shop-process.ts';

test('a service alone keeps its folder to itself, survives a kill and stops cleanly', {
  timeout: 180_000,
}, async () => {
  const DATA_DIR = await mkdtemp(join(tmpdir(), 'weft shop '));
  onTestFinished(() => rm(DATA_DIR, { recursive: true }));
  const first = await spawnService('users', { DATA_DIR });
  onTestFinished(() => first.stop());
  await expect(spawnService('users', { DATA_DIR })).rejects.toThrow(
    /^exit 1: users: The database in .* is in use by another process.*folder\.$/,
  );
  const token = await demoToken(first.url, 'maya');
  await shopClient(first.url, token).get('mutation { updateProfile(input: { bio: "Kept" }) { id } }');
  await first.stop('SIGKILL');

  const second = await spawnService('users', { DATA_DIR });
  onTestFinished(() => second.stop());
  expect(await shopClient(second.url, token).get('{ me { bio } }')).toEqual({ bio: 'Kept' });
  expect((await fetch(new URL('/health', second.url))).status).toBe(200);
  expect(await second.stop()).toBe(0);
});
