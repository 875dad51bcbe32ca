import { createHash, timingSafeEqual } from 'node:crypto';
import type { Settings } from './read-settings.ts';
import { SetupError } from './setup-error.ts';

const developmentSecret = 'weft-shop-development-only-internal-secret';
const loopbackHosts = ['127.0.0.1', '::1', 'localhost'];

/** The secret that one service shows another. The built-in one serves only a developer's own machine. */
export function internalSecret({
  internalSecret: secret = developmentSecret,
  production,
  host,
}: Settings): string {
  if (secret === developmentSecret && (production || !loopbackHosts.includes(host))) {
    throw new SetupError(
      'Set INTERNAL_SECRET to the same random value for products and orders, for example from `openssl rand -hex 32`.',
    );
  }
  return secret;
}

export function showsSecret(authorization: string | undefined, secret: string): boolean {
  const digest = (value: string): Buffer => createHash('sha256').update(value).digest();
  return timingSafeEqual(digest(authorization ?? ''), digest(`Bearer ${secret}`));
}
