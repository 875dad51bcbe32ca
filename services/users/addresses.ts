import { addressInput } from '../kit/address.ts';
import { parseInput } from '../kit/parse-input.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Db } from './models.ts';
import type { Address, AddressInput } from './resolver-types.generated.ts';

const maxAddresses = 50;

export function addAddress(db: Db, userId: string, input: AddressInput): Promise<Address> {
  const address = parseInput(addressInput, input);
  return db.transaction().execute(async (transaction) => {
    await transaction
      .selectFrom('users')
      .select('id')
      .where('id', '=', userId)
      .forUpdate()
      .executeTakeFirstOrThrow(() => notFound('user', userId));
    const existing = await transaction
      .selectFrom('addresses')
      .select('id')
      .where('userId', '=', userId)
      .execute();
    if (existing.length >= maxAddresses) {
      throw shopError('BAD_USER_INPUT', `A user may keep at most ${maxAddresses} addresses.`);
    }
    return transaction
      .insertInto('addresses')
      .values({ ...address, userId })
      .returningAll()
      .executeTakeFirstOrThrow();
  });
}

export function updateAddress(db: Db, userId: string, id: string, input: AddressInput): Promise<Address> {
  return db
    .updateTable('addresses')
    .set(parseInput(addressInput, input))
    .where((where) => where.and({ id, userId }))
    .returningAll()
    .executeTakeFirstOrThrow(() => notFound('address of yours', id));
}

export async function removeAddress(db: Db, userId: string, id: string): Promise<string> {
  const removed = await db
    .deleteFrom('addresses')
    .where((where) => where.and({ id, userId }))
    .returning('id')
    .executeTakeFirstOrThrow(() => notFound('address of yours', id));
  return removed.id;
}
