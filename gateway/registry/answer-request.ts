import type { IncomingMessage } from 'node:http';
import { sql } from 'kysely';
import type { z } from 'zod';
import { describeIssues, issueText } from '../config/describe-issues.ts';
import { readBody } from '../transport/read-body.ts';
import type { Answer, Registry } from './call.ts';
import { Refusal } from './refusal.ts';
import { name as validName } from './requests.ts';
import { ROUTES } from './routes.ts';
import { identify, requireRole } from './tokens.ts';

const PATH = /^\/environments\/([^/]+)(?:\/([a-z]+)(?:\/([^/]+))?)?\/?$/;
const MAX_USAGE_BYTES = 4 * 2 ** 20;
const MAX_BODY_BYTES = 16 * 2 ** 20;
const MAX_ISSUES = 10;
/** PostgreSQL's text holds neither NUL nor half of a surrogate pair. */
const UNSTORABLE = /[\0\p{Cs}]/u;

export async function answerRequest(registry: Registry, request: IncomingMessage): Promise<Answer> {
  const { method, headers, url = '' } = request;
  const [path = '', search] = url.split('?', 2);
  if (path === '/health/live') return { json: { status: 'live' } };
  if (path === '/health/ready') {
    await sql`select 1`.execute(registry.db).catch(() => {
      throw new Refusal(503, 'The database does not answer.');
    });
    return { json: { status: 'ready' } };
  }
  const [, environment, resource = '', name = ''] = PATH.exec(path) ?? [];
  if (!environment) throw new Refusal(404, 'Not found. An environment is at /environments/NAME.');
  validate(validName, environment);
  if (name) validate(validName, name);
  const route = ROUTES[`${method} /${resource}${name && '/NAME'}`];
  if (!route) throw new Refusal(404, `The registry has no ${method} ${path}.`);
  const [role, answer] = route;
  const token = await identify(registry.db, registry.adminToken, environment, headers.authorization);
  requireRole(token, role);
  const maxBytes = resource === 'usage' ? MAX_USAGE_BYTES : MAX_BODY_BYTES;
  return answer({
    ...registry,
    environment,
    name,
    token,
    headers,
    body: async (schema) => validate(schema, parseJson(await readBody(request, maxBytes))),
    query: (schema) => validate(schema, Object.fromEntries(new URLSearchParams(search))),
  });
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes) || '{}', (key, value) => {
      if (typeof value === 'string' && UNSTORABLE.test(value))
        throw new Error(`${key} holds a NUL or a lone surrogate`);
      return value;
    });
  } catch (error) {
    throw new Refusal(400, `Cannot read the body as JSON: ${(error as Error).message}`);
  }
}

function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const issues = describeIssues(schema, result.error.issues.slice(0, MAX_ISSUES)).map(issueText).join('\n');
  throw new Refusal(400, typeof input === 'string' ? `${JSON.stringify(input)}: ${issues}` : issues);
}
