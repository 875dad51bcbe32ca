import { request } from 'undici';
import { displayUrl } from '../config/http-url.ts';
import { registryHeaders } from '../config/registry-auth.ts';
import { WeftError } from '../config/weft-error.ts';

/** Sends one request under an environment's URL. It waits minutes, since a publish may queue behind others. */
export async function callRegistry<Result>(
  environment: string,
  method: 'GET' | 'POST' | 'PUT' | 'DELETE',
  path: string,
  body?: object,
): Promise<Result> {
  const base = displayUrl(environment).replace(/\/$/, '');
  const { status, text } = await request(`${base}/${path}`, {
    method,
    headers: { ...registryHeaders(), 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  })
    .then(async (response) => ({ status: response.statusCode, text: await response.body.text() }))
    .catch((cause: NodeJS.ErrnoException) => {
      if (cause.code === 'ECONNREFUSED')
        throw new WeftError(`Cannot reach ${base}: connection refused.`, { cause });
      const advice = method === 'GET' ? '' : ' The change was made whole or not at all.';
      throw new WeftError(`No answer from ${base}: ${cause.message || cause.code}.${advice}`, { cause });
    });
  const answer = status === 204 ? {} : parseJson(text);
  if (answer && status < 300) return answer as Result;
  if (typeof answer?.error !== 'string')
    throw new WeftError(`${base} answered HTTP ${status}. Is it a Weft registry?`);
  throw new WeftError(status === 422 ? `${answer.error.trimEnd()}\nNothing was changed.` : answer.error);
}

function parseJson(text: string): { error?: unknown } | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
