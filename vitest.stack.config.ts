import { defineConfig } from 'vitest/config';
import base from './vitest.config.ts';

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['{gateway,services,scripts,tests}/**/*.stack.test.ts'],
    exclude: ['**/node_modules/**'],
    globalSetup: ['tests/support/postgres-server.ts'],
  },
});
