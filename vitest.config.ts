import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Vite would pick graphql's ESM build and Node its CommonJS one, and the two reject each other's schemas.
  resolve: { alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }] },
  test: {
    include: ['{gateway,services,scripts,tests}/**/*.test.ts'],
    exclude: ['**/*.stack.test.ts', '**/node_modules/**'],
    env: { APOLLO_TELEMETRY_DISABLED: '1', XDG_CACHE_HOME: join(tmpdir(), 'weft-test-cache') },
    setupFiles: ['tests/support/ignore-made-up-ids.ts'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
