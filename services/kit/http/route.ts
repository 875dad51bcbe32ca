import type { IncomingMessage } from 'node:http';

export interface Reply {
  status: number;
  /** JSON text. */
  body: string;
  headers?: Record<string, string>;
}

export type Route = (request: IncomingMessage, url: URL) => Promise<Reply>;

/** Routes by method and path, such as `GET /health`. */
export type Routes = Record<string, Route>;

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function jsonReply(value: unknown, status = 200): Reply {
  return { status, body: JSON.stringify(value) };
}
