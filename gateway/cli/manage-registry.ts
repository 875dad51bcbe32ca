import { callRegistry } from './call-registry.ts';

type Collection = 'tokens' | 'webhooks' | 'contracts';

interface Options {
  registry: string;
}

/** Prints the secret alone on stdout, so that a script can take it. */
export async function add(
  collection: Collection,
  name: string,
  { registry, ...body }: Options,
): Promise<void> {
  const path = `${collection}/${encodeURIComponent(name)}`;
  const { secret } = await callRegistry<{ secret: string }>(registry, 'POST', path, body);
  console.log(secret);
  console.error('Keep this secret now. It is not shown again.');
}

export async function list(collection: Collection, { registry }: Options): Promise<void> {
  console.log(JSON.stringify(await callRegistry(registry, 'GET', collection), null, 2));
}

export async function remove(collection: Collection, name: string, { registry }: Options): Promise<void> {
  await callRegistry(registry, 'DELETE', `${collection}/${encodeURIComponent(name)}`);
}
