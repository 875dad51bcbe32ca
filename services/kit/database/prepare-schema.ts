import { CamelCasePlugin, type Kysely, type Migration, Migrator, sql } from 'kysely';
import type { ServiceName } from '../read-settings.ts';
import type { ServiceOptions } from '../service.ts';

/** SQL statements by migration name. They run in the order of the names; a released one is never edited. */
export type Migrations = Record<string, string[]>;

interface SchemaDefinition<Tables> {
  name: ServiceName;
  migrations: Migrations;
  seed(db: Kysely<Tables>): Promise<void>;
}

/** Migrates and seeds a service's own PostgreSQL schema, and returns the database narrowed to it. */
export async function prepareSchema<Tables>(
  { database, settings }: ServiceOptions,
  { name, migrations, seed }: SchemaDefinition<Tables>,
): Promise<Kysely<Tables>> {
  await migrate(database, name, {
    '000-seeds': [`create table ${name}.seeds (name text primary key)`],
    ...migrations,
  });
  const db = (database as Kysely<unknown> as Kysely<Tables>)
    .withSchema(name)
    .withPlugin(new CamelCasePlugin());
  if (settings.seed) {
    await db.transaction().execute(async (transaction) => {
      const claim = sql`insert into ${sql.id(name, 'seeds')} values ('demo') on conflict do nothing returning name`;
      if ((await claim.execute(transaction)).rows.length > 0) await seed(transaction);
    });
  }
  return db;
}

async function migrate(db: Kysely<unknown>, schema: string, migrations: Migrations): Promise<void> {
  const steps = Object.entries(migrations).map(([name, statements]): [string, Migration] => [
    name,
    {
      async up(transaction: Kysely<unknown>): Promise<void> {
        for (const statement of statements) await sql.raw(statement).execute(transaction);
      },
    },
  ]);
  const provider = { getMigrations: async () => Object.fromEntries(steps) };
  const { error } = await new Migrator({ db, provider, migrationTableSchema: schema }).migrateToLatest();
  if (error) throw error;
}
