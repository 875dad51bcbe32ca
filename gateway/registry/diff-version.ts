import { diffSchemas } from '../check/diff-schemas.ts';
import { pairByName } from '../check/difference.ts';
import { readGraph } from '../check/read-graph.ts';
import type { Answer, Call } from './call.ts';
import { readGraphState } from './graph-state.ts';
import { Refusal } from './refusal.ts';
import { diffQuery } from './requests.ts';

/** What one version changed in the version before it: in the API, and in each subgraph's text. */
export async function diffVersion({ db, environment, query }: Call): Promise<Answer> {
  const { version } = query(diffQuery);
  const after = await readGraphState(db, environment, version);
  if (!after.supergraph) throw new Refusal(404, `This environment has no version ${version ?? 'yet'}.`);
  const before = await readGraphState(db, environment, after.version - 1);
  const old = before.supergraph ? readGraph(before.supergraph, 'The earlier version').api : undefined;
  const changes = old ? [...diffSchemas(old, readGraph(after.supergraph, 'The version').api)] : [];
  return {
    json: {
      changes: changes.map(({ severity, coordinate, message }) => ({ severity, coordinate, message })),
      subgraphs: pairByName(before.subgraphs, after.subgraphs)
        .filter(([, was, is]) => was?.sdl !== is?.sdl)
        .map(([name, was, is]) => ({ name, before: was?.sdl ?? null, after: is?.sdl ?? null })),
    },
  };
}
