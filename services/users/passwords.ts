import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

// One of OWASP's settings for scrypt, at 32 MB a hash. Other settings need another prefix.
const cost = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 1024 * 1024 };
const prefix = 'scrypt-v1';

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('base64url');
  return [prefix, salt, (await derive(password, salt)).toString('base64url')].join('$');
}

/** Takes as long without a stored hash as with one. */
export async function verifyPassword(password: string, stored: string | null | undefined): Promise<boolean> {
  const [version, salt = '', hash = ''] = stored?.split('$') ?? [];
  const derived = await derive(password, salt);
  return version === prefix && timingSafeEqual(derived, Buffer.from(hash, 'base64url'));
}

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they encode the same accented letter.
    scrypt(password.normalize('NFKC'), salt, 32, cost, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
