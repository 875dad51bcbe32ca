import type { JWK } from 'jose';
import type { Generated, Kysely, Selectable } from 'kysely';
import type { Address } from '../kit/address.ts';

export interface Tables {
  users: {
    id: Generated<string>;
    email: string;
    name: string;
    bio: string | null;
    role: Generated<'CUSTOMER' | 'ADMIN'>;
    /** Null for a demo account. */
    passwordHash: string | null;
    createdAt: Generated<Date>;
  };
  addresses: Address & { id: Generated<string>; userId: string; createdAt: Generated<Date> };
  signingKeys: { version: number; privateJwk: JWK };
}

export type Db = Kysely<Tables>;

export type UserModel = Selectable<Tables['users']> & {
  /** Set on the user of a new session, whose request carried no token yet. */
  gavePassword?: true;
};
