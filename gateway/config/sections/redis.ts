import { z } from 'zod';
import { interval } from '../quantities.ts';

const url = z
  .string()
  .refine((text) => text === '' || (/^rediss?:\/\/\S+$/.test(text) && URL.canParse(text)), {
    error: 'expected a URL that starts with redis:// or rediss://',
  });

export const redis = z
  .strictObject({
    url: url.describe(
      'The server, with its user, password and database number if it needs them. Empty means no Redis.',
    ),
    prefix: z
      .string()
      .default('weft:')
      .describe('Begins every key, so that several graphs can share a server.'),
    timeout: interval.prefault('250ms').describe('How long a command may take before Redis counts as down.'),
  })
  .transform((settings) => (settings.url === '' ? undefined : settings))
  .optional()
  .describe('The Redis server that replicas share.');

export type RedisSettings = NonNullable<z.output<typeof redis>>;
