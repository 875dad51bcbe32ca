import { createLocalJWKSet, exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { identifyCaller, tokenProfile } from './caller.ts';

const [ours, theirs] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
const keys = createLocalJWKSet({ keys: [await exportJWK(ours.publicKey)] });
const claims = {
  sub: 'maya',
  role: 'ADMIN',
  iss: tokenProfile.issuer,
  aud: tokenProfile.audience,
  exp: 2 ** 32,
};
const sign = (changes = {}, { privateKey } = ours) =>
  new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg: 'ES256' }).sign(privateKey);

test('reads the user and the role from a good token', async () => {
  expect(await identifyCaller(`bearer ${await sign()}`, keys)).toEqual({
    viewer: { id: 'maya', isAdmin: true },
    expiresAt: expect.any(Date),
  });
});

test.each([
  ['has expired', await sign({ exp: 1 })],
  ['never expires', await sign({ exp: undefined })],
  ['is for another audience', await sign({ aud: 'other' })],
  ['is signed with another key', await sign({}, theirs)],
  ['is not signed', new UnsecuredJWT(claims).encode()],
  ['is not a JWT', 'nonsense'],
])('refuses a token that %s', async (_, token) => {
  const { viewer, problem } = await identifyCaller(`Bearer ${token}`, keys);
  expect([viewer, problem?.extensions.code]).toEqual([undefined, 'UNAUTHENTICATED']);
});

test('does not blame the token when the keys cannot be fetched', async () => {
  const { viewer, problem } = await identifyCaller(`Bearer ${await sign()}`, () =>
    Promise.reject(new TypeError('fetch failed')),
  );
  expect([viewer, problem?.extensions.code]).toEqual([undefined, 'UNAVAILABLE']);
});
