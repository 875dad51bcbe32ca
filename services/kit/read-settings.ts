import { z } from 'zod';
import { demoPassword } from './demo/password.ts';
import { SetupError } from './setup-error.ts';

export const defaultPorts = { users: 4001, products: 4002, orders: 4003, reviews: 4004 };
export type ServiceName = keyof typeof defaultPorts;

export const jwksPath = '/.well-known/jwks.json';

const httpUrl = z.url({ protocol: /^https?$/ });

const environmentSchema = z
  .object({
    PORT: z.coerce.number().int().min(0).max(65_535).optional(),
    HOST: z.string().default('127.0.0.1'),
    DATABASE_URL: z.string().optional(),
    DATA_DIR: z.string().default('.data'),
    JWKS_URL: httpUrl.default(`http://127.0.0.1:${defaultPorts.users}${jwksPath}`),
    PRODUCTS_URL: httpUrl.default(`http://127.0.0.1:${defaultPorts.products}/graphql`),
    NODE_ENV: z.string().optional(),
    INTERNAL_SECRET: z
      .string()
      .regex(/^[!-~]{32,}$/, 'needs at least 32 ASCII characters and no spaces')
      .optional(),
    SEED: z.stringbool().optional(),
    ADMIN_EMAIL: z.email().optional(),
    ADMIN_PASSWORD: z.string().min(8).max(256).optional(),
    CHECKOUT_TIMEOUT_MS: z.coerce.number().int().min(100).max(3_600_000).default(30_000),
    LOG_LEVEL: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']).default('info'),
  })
  .refine((env) => !env.ADMIN_EMAIL === !env.ADMIN_PASSWORD, {
    path: ['ADMIN_EMAIL and ADMIN_PASSWORD'],
    error: 'set both or neither',
  })
  .refine((env) => env.NODE_ENV !== 'production' || env.ADMIN_PASSWORD !== demoPassword, {
    path: ['ADMIN_PASSWORD'],
    error: 'the demo password cannot be used in production',
  });

export interface Settings {
  port: number | undefined;
  host: string;
  databaseUrl: string | undefined;
  dataDir: string;
  jwksUrl: string;
  productsUrl: string;
  production: boolean;
  internalSecret: string | undefined;
  seed: boolean;
  admin: { email: string; password: string } | undefined;
  checkoutTimeoutMs: number;
  logLevel: string;
}

export function readSettings(variables: NodeJS.ProcessEnv): Settings {
  // Compose passes an unset variable on as an empty one.
  const given = Object.fromEntries(Object.entries(variables).filter(([, value]) => value));
  const { data: env, error } = environmentSchema.safeParse(given);
  if (error)
    throw new SetupError(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('\n'));
  const production = env.NODE_ENV === 'production';
  return {
    port: env.PORT,
    host: env.HOST,
    databaseUrl: env.DATABASE_URL,
    dataDir: env.DATA_DIR,
    jwksUrl: env.JWKS_URL,
    productsUrl: env.PRODUCTS_URL,
    production,
    internalSecret: env.INTERNAL_SECRET,
    seed: env.SEED ?? !production,
    admin:
      env.ADMIN_EMAIL && env.ADMIN_PASSWORD
        ? { email: env.ADMIN_EMAIL, password: env.ADMIN_PASSWORD }
        : undefined,
    checkoutTimeoutMs: env.CHECKOUT_TIMEOUT_MS,
    logLevel: env.LOG_LEVEL,
  };
}
