import { sql } from 'kysely';
import type { Answer, Call } from './call.ts';
import { rows } from './database.ts';
import { Refusal } from './refusal.ts';

/** Answers with the environment's supergraph or a contract's. The text leaves the database only if the caller lacks it. */
export async function serveSupergraph({ db, environment, name, headers }: Call): Promise<Answer> {
  const known = headers['if-none-match']?.match(/[0-9a-f]{64}/g) ?? [];
  const source = name
    ? sql`(select digest, supergraph, (select max(version) from weft.versions where environment = ${environment}) as version
        from weft.contracts where environment = ${environment} and name = ${name})`
    : sql`(select * from weft.versions where environment = ${environment} order by version desc limit 1)`;
  const [found] = await rows<{ version: number; digest: string; text: string | null }>(
    db,
    sql`select version, digest, case when strpos(${known.join()}, digest) = 0 then supergraph end as text from ${source} as source`,
  );
  if (!found) {
    throw new Refusal(
      404,
      name
        ? `This environment has no contract ${name}.`
        : `Nothing is published in the environment ${environment}.`,
    );
  }
  const described = { etag: `"${found.digest}"`, 'weft-version': String(found.version) };
  return found.text === null ? { status: 304, headers: described } : { headers: described, text: found.text };
}
