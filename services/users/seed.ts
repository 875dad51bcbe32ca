import { demoCustomers } from '../kit/demo/customers.ts';
import type { Db } from './models.ts';

export async function seed(db: Db): Promise<void> {
  const createdAt = new Date('2026-01-05T10:00:00Z');
  await db
    .insertInto('users')
    .values([
      { id: 'admin', name: 'Shop Admin', email: 'admin@example.com', role: 'ADMIN', createdAt },
      ...demoCustomers.map(({ id, name }) => ({ id, name, email: `${id}@example.com`, createdAt })),
    ])
    .execute();
  await db
    .insertInto('addresses')
    .values(demoCustomers.map(({ id, address }) => ({ userId: id, ...address })))
    .execute();
}
