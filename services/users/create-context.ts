import type { Address } from '../kit/address.ts';
import type { Caller } from '../kit/caller.ts';
import { anyOf } from '../kit/database/any-of.ts';
import { type ListLoader, listLoader, type RowLoader, rowLoader } from '../kit/loaders.ts';
import type { Db, UserModel } from './models.ts';
import type { TokenIssuer } from './open-token-issuer.ts';

interface Dependencies {
  db: Db;
  tokens: TokenIssuer;
  production: boolean;
}

export interface Context extends Dependencies {
  caller: Caller;
  users: RowLoader<UserModel>;
  addressesOfUser: ListLoader<Address & { id: string }>;
}

export function createContext(dependencies: Dependencies, caller: Caller): Context {
  const { db } = dependencies;
  return {
    ...dependencies,
    caller,
    users: rowLoader('id', (ids) =>
      db.selectFrom('users').selectAll().where('id', '=', anyOf(ids)).execute(),
    ),
    addressesOfUser: listLoader('userId', (ids) =>
      db.selectFrom('addresses').selectAll().where('userId', '=', anyOf(ids)).orderBy('createdAt').execute(),
    ),
  };
}
