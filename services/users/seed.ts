import { randomUUID } from 'node:crypto';
import { anyOf } from '../kit/database/any-of.ts';
import { demoCustomers } from '../kit/demo/customers.ts';
import type { Db } from './models.ts';

export async function seed(db: Db): Promise<void> {
  const createdAt = new Date('2026-01-05T10:00:00Z');
  const accounts = [
    { id: 'admin', name: 'Shop Admin', role: 'ADMIN' as const },
    ...demoCustomers.map(({ id, name }) => ({ id, name })),
  ].map((account) => ({ ...account, email: `${account.id}@example.com`, createdAt }));
  const taken = await db
    .selectFrom('users')
    .select('email')
    .where('email', '=', anyOf(accounts.map(({ email }) => email)))
    .execute();
  // Demo orders and reviews name these ids, so an account whose address is taken gets another.
  for (const account of accounts) {
    if (taken.some(({ email }) => email === account.email)) account.email = `${randomUUID()}@example.com`;
  }
  await db.insertInto('users').values(accounts).execute();
  await db
    .insertInto('addresses')
    .values(demoCustomers.map(({ id, address }) => ({ userId: id, ...address })))
    .execute();
}
