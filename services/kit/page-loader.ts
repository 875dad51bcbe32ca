import { type QueryExecutorProvider, sql } from 'kysely';
import { z } from 'zod';
import { type ListLoader, listLoader, rowLoader } from './loaders.ts';
import { type Page, type PageArguments, readPage, toPage } from './page.ts';

export type PageLoader<Row> = (ownerId: string, page: PageArguments) => Promise<Page<Row>>;

const serialNumber = z.int32();

/**
 * Loads one page, newest first, of the rows that each owner has in `table`, such as each product's reviews.
 * All owners asked with the same page arguments share one statement.
 */
export function pageLoader<Column extends string, Row extends Record<Column, string> & { serial: number }>(
  db: QueryExecutorProvider,
  table: string,
  ownerColumn: Column,
): PageLoader<Row> {
  const owner = sql.ref(ownerColumn);
  const counts = rowLoader('id', async (ids) => {
    const statement = sql<{ id: string; count: number }>`
      select ${owner} as id, count(*)::int from ${sql.table(table)} where ${owner} = any(${ids}) group by 1`;
    return (await statement.execute(db)).rows;
  });

  async function selectPages(ids: string[], first: number, after: number | undefined): Promise<Row[]> {
    const statement = sql<Row>`
      select page.* from unnest(${ids}::text[]) as owners (id), lateral (
        select * from ${sql.table(table)}
        where ${owner} = owners.id ${after === undefined ? sql`` : sql`and serial < ${after}`}
        order by serial desc limit ${first + 1}
      ) as page order by page.serial desc`;
    return (await statement.execute(db)).rows;
  }

  const loaders = new Map<string, ListLoader<Row>>();
  return async (ownerId, page) => {
    const { first, after } = readPage(page, serialNumber);
    const key = `${first} ${after}`;
    const loader = loaders.get(key) ?? listLoader(ownerColumn, (ids) => selectPages(ids, first, after));
    loaders.set(key, loader);
    const totalCount = async (): Promise<number> => (await counts.load(ownerId))?.count ?? 0;
    return toPage(await loader.load(ownerId), first, (row) => row.serial, totalCount);
  };
}
