import type { Updateable } from 'kysely';
import { z } from 'zod';
import { anyOf } from '../kit/database/any-of.ts';
import { demoPassword } from '../kit/demo/password.ts';
import { changesTo, parseInput, text } from '../kit/parse-input.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Db, Tables, UserModel } from './models.ts';
import { hashPassword, verifyPassword } from './passwords.ts';
import type {
  MutationSetUserRoleArgs,
  MutationSignInArgs,
  SignUpInput,
  UpdateProfileInput,
} from './resolver-types.generated.ts';

const name = text(1, 100);
const email = text(1, 254).toLowerCase();
const newAccount = z.object({ name, email: email.pipe(z.email()), password: z.string().min(8).max(256) });
const credentials = z.object({ email, password: z.string().max(256) });
const profileChanges = changesTo(z.object({ name, bio: text(0, 1000).nullable() }));

export async function signUp(db: Db, input: SignUpInput): Promise<UserModel> {
  const { password, ...account } = parseInput(newAccount, input);
  const user = await db
    .insertInto('users')
    .values({ ...account, passwordHash: await hashPassword(password) })
    .onConflict((conflict) => conflict.column('email').doNothing())
    .returningAll()
    .executeTakeFirst();
  if (!user) throw shopError('BAD_USER_INPUT', 'email: an account with this address exists');
  return user;
}

export async function signIn(db: Db, input: MutationSignInArgs, production: boolean): Promise<UserModel> {
  const { email, password } = parseInput(credentials, input);
  const user = await db.selectFrom('users').selectAll().where('email', '=', email).executeTakeFirst();
  // The demo password is never stored, so a seeded database that reaches production does not bring it along.
  const accepted =
    user?.passwordHash === null && !production
      ? password === demoPassword
      : await verifyPassword(password, user?.passwordHash);
  if (!user || !accepted) throw shopError('UNAUTHENTICATED', 'The email address or the password is wrong.');
  return user;
}

export function updateProfile(db: Db, id: string, input: UpdateProfileInput): Promise<UserModel> {
  return updateUser(db, id, parseInput(profileChanges, input));
}

/** Goes by the admin's stored role: a token outlives a demotion, and could otherwise undo it. */
export function setUserRole(
  db: Db,
  adminId: string,
  { id, role }: MutationSetUserRoleArgs,
): Promise<UserModel> {
  return db.transaction().execute(async (transaction) => {
    // Locked in the order of their ids, so that two admins who change each other cannot deadlock.
    const both = await transaction
      .selectFrom('users')
      .select(['id', 'role'])
      .where('id', '=', anyOf([adminId, id]))
      .orderBy('id')
      .forUpdate()
      .execute();
    if (both.find((user) => user.id === adminId)?.role !== 'ADMIN') {
      throw shopError('FORBIDDEN', 'You are no longer an admin.');
    }
    return updateUser(transaction, id, { role });
  });
}

function updateUser(db: Db, id: string, changes: Updateable<Tables['users']>): Promise<UserModel> {
  return db
    .updateTable('users')
    .set(changes)
    .where('id', '=', id)
    .returningAll()
    .executeTakeFirstOrThrow(() => notFound('user', id));
}

/** Sets the password too: otherwise whoever signed up with the address first would become an admin. */
export async function ensureAdmin(db: Db, admin: { email: string; password: string }): Promise<void> {
  const access = { role: 'ADMIN', passwordHash: await hashPassword(admin.password) } as const;
  await db
    .insertInto('users')
    .values({ email: email.parse(admin.email), name: 'Shop Admin', ...access })
    .onConflict((conflict) => conflict.column('email').doUpdateSet(access))
    .execute();
}
