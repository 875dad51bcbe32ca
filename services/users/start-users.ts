import { createLocalJWKSet } from 'jose';
import { prepareSchema } from '../kit/database/prepare-schema.ts';
import { jsonReply } from '../kit/http/route.ts';
import { serveSubgraph } from '../kit/http/serve-subgraph.ts';
import { jwksPath } from '../kit/read-settings.ts';
import type { RunningService, ServiceOptions } from '../kit/service.ts';
import { ensureAdmin } from './accounts.ts';
import { createContext } from './create-context.ts';
import { migrations } from './migrations.ts';
import { openTokenIssuer } from './open-token-issuer.ts';
import { resolvers } from './resolvers.ts';
import { seed } from './seed.ts';

export async function startUsers(options: ServiceOptions): Promise<RunningService> {
  const { admin, production } = options.settings;
  const db = await prepareSchema(options, { name: 'users', migrations, seed });
  if (admin) await ensureAdmin(db, admin);
  const tokens = await openTokenIssuer(db);
  return serveSubgraph(options, {
    name: 'users',
    resolvers,
    createContext: (caller) => createContext({ db, tokens, production }, caller),
    keys: createLocalJWKSet(tokens.publicKeys),
    routes: { [`GET ${jwksPath}`]: async () => jsonReply(tokens.publicKeys) },
  });
}
