import { createHmac, randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import type { Logger } from 'pino';
import { fetchText } from '../config/fetch-text.ts';
import { type Database, rows } from './database.ts';
import { Refusal } from './refusal.ts';

/** The wait before each retry. */
const RETRY_SECONDS = [1, 5, 30, 120, 600, 3600];
/** Longer than an attempt can take. After it, a delivery whose replica died is due again. */
const LEASE_SECONDS = 60;
const BATCH = 20;

interface Delivery {
  environment: string;
  webhook: string;
  version: number;
  body: string;
  attempts: number;
  url: string;
  secret: string;
}

/** Gives the secret that signs its deliveries. */
export async function createWebhook(
  db: Database,
  environment: string,
  name: string,
  url: string,
): Promise<string> {
  const secret = randomBytes(32).toString('base64url');
  const created = await rows(
    db,
    sql`insert into weft.webhooks values (${environment}, ${name}, ${url}, ${secret}) on conflict do nothing returning name`,
  );
  if (created.length === 0) throw new Refusal(409, `This environment already has a webhook ${name}.`);
  return secret;
}

/** Makes one attempt at deliveries that are due and that no other replica has taken. */
export async function deliverWebhooks(db: Database, logger: Logger, signal: AbortSignal): Promise<void> {
  const due = await rows<Delivery>(
    db,
    sql`with taken as materialized (
        select environment, webhook, version from weft.deliveries where due_at <= now()
        order by due_at limit ${BATCH} for update skip locked)
      update weft.deliveries d set attempts = attempts + 1, due_at = now() + make_interval(secs => ${LEASE_SECONDS})
      from taken t join weft.webhooks w on (w.environment, w.name) = (t.environment, t.webhook)
      where (d.environment, d.webhook, d.version) = (t.environment, t.webhook, t.version)
      returning d.environment, d.webhook, d.version, d.body, d.attempts, w.url, w.secret`,
  );
  await Promise.all(due.map((delivery) => attempt(db, delivery, logger, signal)));
}

async function attempt(db: Database, delivery: Delivery, logger: Logger, signal: AbortSignal): Promise<void> {
  const { environment, webhook, version, body, attempts, url, secret } = delivery;
  const headers = {
    'content-type': 'application/json',
    'weft-signature': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
  };
  const failure = await fetchText(url, { headers, body, signal }).then(
    ({ status }) => (status >= 200 && status < 300 ? undefined : `HTTP ${status}`),
    (error: Error) => error.message,
  );
  const wait = failure === undefined ? undefined : RETRY_SECONDS[attempts - 1];
  if (failure !== undefined) {
    const next = wait === undefined ? 'Giving up' : `Trying again in ${wait} s`;
    logger.warn(
      { environment, webhook, version, attempts },
      `The webhook ${webhook} failed: ${failure}. ${next}.`,
    );
  }
  const row = sql`environment = ${environment} and webhook = ${webhook} and version = ${version}`;
  if (wait === undefined) await sql`delete from weft.deliveries where ${row}`.execute(db);
  else
    await sql`update weft.deliveries set due_at = now() + make_interval(secs => ${wait}) where ${row}`.execute(
      db,
    );
}
