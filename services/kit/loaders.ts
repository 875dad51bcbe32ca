import DataLoader from 'dataloader';

export type RowLoader<Row> = DataLoader<string, Row | null>;
export type ListLoader<Row> = DataLoader<string, Row[]>;

// Batched but not cached, so that a mutation never reads what stood before an earlier one in its request.
const batchOnly = { cache: false };

/** Loads the rows of all the keys asked in one tick with one statement, and groups them by `column`. */
export function listLoader<Column extends string, Row extends Record<Column, string>>(
  column: Column,
  select: (keys: string[]) => Promise<Row[]>,
): ListLoader<Row> {
  return new DataLoader((keys) => selectGroups(keys, column, select), batchOnly);
}

/** Like `listLoader`, where a key has at most one row. */
export function rowLoader<Column extends string, Row extends Record<Column, string>>(
  column: Column,
  select: (keys: string[]) => Promise<Row[]>,
): RowLoader<Row> {
  return new DataLoader(
    async (keys) => (await selectGroups(keys, column, select)).map(([row]) => row ?? null),
    batchOnly,
  );
}

async function selectGroups<Column extends string, Row extends Record<Column, string>>(
  keys: readonly string[],
  column: Column,
  select: (keys: string[]) => Promise<Row[]>,
): Promise<Row[][]> {
  const groups = new Map<string, Row[]>(keys.map((key) => [key, []]));
  for (const row of await select([...groups.keys()])) groups.get(row[column])?.push(row);
  return keys.map((key) => groups.get(key) ?? []);
}
