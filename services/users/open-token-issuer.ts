import {
  calculateJwkThumbprint,
  exportJWK,
  generateKeyPair,
  importJWK,
  type JSONWebKeySet,
  SignJWT,
} from 'jose';
import { tokenProfile } from '../kit/caller.ts';
import type { Db, UserModel } from './models.ts';

const lifetimeSeconds = 15 * 60;
const { algorithm: alg, issuer, audience } = tokenProfile;

export interface TokenIssuer {
  publicKeys: JSONWebKeySet;
  issue(user: Pick<UserModel, 'id' | 'role'>): Promise<{ token: string; expiresAt: Date }>;
}

/** The key is made at the first start and kept in the database, so replicas share it and tokens outlive a restart. */
export async function openTokenIssuer(db: Db): Promise<TokenIssuer> {
  const candidate = await generateKeyPair(alg, { extractable: true });
  await db
    .insertInto('signingKeys')
    .values({ version: 1, privateJwk: await exportJWK(candidate.privateKey) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  const { privateJwk } = await db.selectFrom('signingKeys').select('privateJwk').executeTakeFirstOrThrow();
  const privateKey = await importJWK(privateJwk, alg);
  const { kty, crv, x, y } = privateJwk;
  const kid = await calculateJwkThumbprint(privateJwk);

  return {
    publicKeys: { keys: [{ kty, crv, x, y, kid, alg, use: 'sig' }] },
    async issue({ id, role }) {
      const expiry = Math.floor(Date.now() / 1000) + lifetimeSeconds;
      const token = await new SignJWT({ role, ...(role === 'ADMIN' && { scope: 'admin' }) })
        .setProtectedHeader({ alg, kid })
        .setSubject(id)
        .setIssuer(issuer)
        .setAudience(audience)
        .setIssuedAt()
        .setExpirationTime(expiry)
        .sign(privateKey);
      return { token, expiresAt: new Date(expiry * 1000) };
    },
  };
}
