import type { GraphQLError } from 'graphql';
import { errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { shopError } from './shop-error.ts';

export const tokenProfile = { issuer: 'weft-shop/users', audience: 'weft-shop', algorithm: 'ES256' };

export interface Viewer {
  id: string;
  isAdmin: boolean;
}

/** Who sent a request. A bad token still reads public fields: its `problem` is raised where a user is needed. */
export interface Caller {
  viewer?: Viewer;
  /** When the viewer's token runs out. */
  expiresAt?: Date;
  problem?: GraphQLError;
}

export async function identifyCaller(
  authorization: string | undefined,
  keys: JWTVerifyGetKey,
): Promise<Caller> {
  if (!authorization) return {};
  const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
  if (!token)
    return { problem: shopError('UNAUTHENTICATED', 'Send the token as "Authorization: Bearer TOKEN".') };
  try {
    const { payload } = await jwtVerify<{ sub: string; exp: number }>(token, keys, {
      issuer: tokenProfile.issuer,
      audience: tokenProfile.audience,
      algorithms: [tokenProfile.algorithm],
      requiredClaims: ['sub', 'exp'],
    });
    return {
      viewer: { id: payload.sub, isAdmin: payload.role === 'ADMIN' },
      expiresAt: new Date(payload.exp * 1000),
    };
  } catch (error) {
    return { problem: explainRejection(error) };
  }
}

export function tokenExpired(): GraphQLError {
  return shopError('UNAUTHENTICATED', 'The token has expired. Sign in again.');
}

function explainRejection(error: unknown): GraphQLError {
  if (error instanceof errors.JWTExpired) return tokenExpired();
  // Clients sign their user out on UNAUTHENTICATED, which an outage of the key route does not call for.
  const keysUnreachable =
    !(error instanceof errors.JOSEError) ||
    error instanceof errors.JWKSTimeout ||
    error.code === errors.JOSEError.code;
  return keysUnreachable
    ? shopError('UNAVAILABLE', 'The keys that verify tokens could not be fetched. Try again.')
    : shopError('UNAUTHENTICATED', 'The token is not valid.');
}

export function requireViewer({ viewer, problem }: Caller): Viewer {
  if (!viewer) throw problem ?? shopError('UNAUTHENTICATED', 'Sign in first.');
  return viewer;
}

export function requireAdmin(caller: Caller): Viewer {
  const viewer = requireViewer(caller);
  if (!viewer.isAdmin) throw shopError('FORBIDDEN', 'Only an admin may do this.');
  return viewer;
}

export function requireOwnerOrAdmin(caller: Caller, ownerId: string): void {
  const viewer = requireViewer(caller);
  if (viewer.id !== ownerId && !viewer.isAdmin) throw shopError('FORBIDDEN', 'This belongs to another user.');
}
