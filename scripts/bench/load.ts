import { isDeepStrictEqual } from 'node:util';
import { Client } from 'undici';
import type { Workload } from './workloads.ts';

export const CONNECTIONS = 32;
const REQUEST_TIMEOUT_MS = 30_000;

export interface Target {
  name: string;
  origin: string;
}

/** A request, and the answer on which all gateways agreed. */
export interface Exchange {
  request: string;
  answer: Buffer;
}

/** Asks every gateway for every page. Rejects on an error answer or on any disagreement. */
export async function agreeOnAnswers(
  targets: Target[],
  { name, query, pages }: Workload,
): Promise<Exchange[]> {
  const exchanges: Exchange[] = [];
  for (const target of targets) {
    await withConnection(target, async (ask) => {
      for (let page = 0; page < pages; page++) {
        const request = JSON.stringify({ query, variables: { page } });
        const answer = await ask(request);
        const { data, errors } = JSON.parse(answer.toString());
        if (errors || !data) throw new Error(`${target.name} failed on ${name}: ${excerpt(answer)}`);
        const first = exchanges[page];
        if (!first) exchanges.push({ request, answer });
        else if (!isSameJson(first.answer, answer)) {
          throw new Error(`${target.name} and ${targets[0]?.name} disagree on ${name}, page ${page}.`);
        }
      }
    });
  }
  return exchanges;
}

/** Keeps every connection busy for the given time and checks each answer. Gives the latencies, in ms. */
export async function applyLoad(target: Target, exchanges: Exchange[], seconds: number): Promise<number[]> {
  const latencies: number[] = [];
  // A page is out of the queue while it is in flight, so no two concurrent requests are alike.
  const queue = [...exchanges];
  let deadline = performance.now() + seconds * 1000;
  const keepBusy = async (ask: Ask): Promise<void> => {
    for (let exchange = queue.shift(); exchange && performance.now() < deadline; exchange = queue.shift()) {
      const sent = performance.now();
      const answer = await ask(exchange.request);
      latencies.push(performance.now() - sent);
      if (!isSameJson(exchange.answer, answer)) {
        throw new Error(`${target.name} gave a wrong answer under load: ${excerpt(answer)}`);
      }
      queue.push(exchange);
    }
  };
  try {
    await Promise.all(Array.from({ length: CONNECTIONS }, () => withConnection(target, keepBusy)));
  } finally {
    deadline = 0;
  }
  return latencies;
}

type Ask = (request: string) => Promise<Buffer>;

async function withConnection(target: Target, use: (ask: Ask) => Promise<void>): Promise<void> {
  const client = new Client(target.origin, {
    headersTimeout: REQUEST_TIMEOUT_MS,
    bodyTimeout: REQUEST_TIMEOUT_MS,
  });
  const headers = { 'content-type': 'application/json' };
  try {
    await use(async (body) => {
      const response = await client.request({ path: '/graphql', method: 'POST', headers, body });
      const answer = Buffer.from(await response.body.arrayBuffer());
      if (response.statusCode === 200) return answer;
      throw new Error(`${target.name} answered with status ${response.statusCode}: ${excerpt(answer)}`);
    });
  } finally {
    await client.destroy();
  }
}

/** Parsing is the slow way, so it is kept for answers that differ by more than a final newline. */
function isSameJson(a: Buffer, b: Buffer): boolean {
  const trim = (json: Buffer): Buffer => json.subarray(0, json.lastIndexOf('}') + 1);
  return trim(a).equals(trim(b)) || isDeepStrictEqual(JSON.parse(a.toString()), JSON.parse(b.toString()));
}

function excerpt(answer: Buffer): string {
  const start = Math.max(0, answer.indexOf('"errors"'));
  return answer.toString('utf8', start, start + 400);
}
