import { parse } from 'graphql';
import { sql } from 'kysely';
import { USAGE_VERSION, type UsageRecord, usageKey } from '../usage/usage-record.ts';
import { type Database, digestOf, rows } from './database.ts';
import { Refusal } from './refusal.ts';

/** Adds records to the totals of their days. */
export async function storeUsage(db: Database, environment: string, records: UsageRecord[]): Promise<void> {
  const now = Date.now();
  const reported = records.map((record, index) => {
    try {
      parse(record.signature, { noLocation: true });
    } catch (error) {
      // Stored, it would fail every later check.
      throw new Refusal(400, `records[${index}].signature: ${(error as Error).message}`);
    }
    // A clock that runs ahead must not keep a record past its time.
    const lastSeen = new Date(Math.max(0, Math.min(Date.parse(record.lastSeen), now))).toISOString();
    return { ...record, lastSeen, day: lastSeen.slice(0, 10), digest: digestOf(usageKey(record)) };
  });
  // Rows are locked in one order, so that two reports cannot deadlock.
  await sql`insert into weft.usage as known
    select ${environment}::text, day, digest, min(signature), min("operationName"), min(client), min("clientVersion"),
      sum(count), max("lastSeen")
    from jsonb_to_recordset(${JSON.stringify(reported)}::text::jsonb) as reported (day date, digest text, signature text,
      "operationName" text, client text, "clientVersion" text, count numeric, "lastSeen" timestamptz)
    group by day, digest order by day, digest
    on conflict (environment, day, digest) do update
      set count = known.count + excluded.count, last_seen = greatest(known.last_seen, excluded.last_seen)`.execute(
    db,
  );
}

export async function readUsage(db: Database, environment: string, days: number): Promise<UsageRecord[]> {
  const totals = await rows<Omit<UsageRecord, 'version' | 'lastSeen'> & { lastSeen: Date }>(
    db,
    sql`select min(signature) as signature, min(operation_name) as "operationName", min(client) as client,
        min(client_version) as "clientVersion", max(last_seen) as "lastSeen",
        least(sum(count), ${sql.lit(Number.MAX_SAFE_INTEGER)})::float8 as count
      from weft.usage where environment = ${environment} and last_seen > now() - make_interval(days => ${days})
      group by digest order by digest`,
  );
  return totals.map((total) => ({
    version: USAGE_VERSION,
    ...total,
    lastSeen: total.lastSeen.toISOString(),
  }));
}

export async function forgetUsage(db: Database, days: number): Promise<void> {
  await sql`delete from weft.usage where last_seen <= now() - make_interval(days => ${days})`.execute(db);
}
