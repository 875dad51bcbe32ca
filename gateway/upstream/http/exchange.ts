import { brotliDecompress, gunzip } from 'node:zlib';
import type { Head, HttpError } from './read-head.ts';
import { ResponseReader } from './response-reader.ts';

export const ACCEPTED_ENCODINGS = 'gzip, br';

const INFLATERS = new Map<string, typeof gunzip>([
  ['gzip', gunzip],
  ['br', brotliDecompress],
]);

export interface HttpResponse {
  head: Head;
  /** It lasts only as long as the call that gets it. */
  body: Buffer;
}

interface ResponseListener {
  onResponse(response: HttpResponse): void;
  /** `status` is set if the response had begun. */
  onFailure(error: HttpError, status: number | undefined): void;
}

/** One request's wait for its response. The listener hears once, and never before the request is sent. */
export class Exchange {
  readonly reader: ResponseReader;
  /** Set while the exchange has a connection. */
  connection: { close(): void } | undefined;
  readonly #limit: number;
  #listener: ResponseListener | undefined;

  constructor(listener: ResponseListener, limit: number) {
    this.reader = new ResponseReader(limit);
    this.#listener = listener;
    this.#limit = limit;
  }

  /** Ends the request. The listener hears no more. */
  abandon(): void {
    this.#listener = undefined;
    this.connection?.close();
  }

  respond(): void {
    const head = this.reader.head as Head;
    const { body } = this.reader;
    const inflate = head.encoding && body.length > 0 && INFLATERS.get(head.encoding);
    if (!inflate) this.#listener?.onResponse({ head, body });
    else {
      inflate(Buffer.from(body), { maxOutputLength: this.#limit }, (error, inflated) => {
        if (error) this.fail(error);
        else this.#listener?.onResponse({ head, body: inflated });
      });
    }
  }

  fail(error: HttpError): void {
    queueMicrotask(() => this.#listener?.onFailure(error, this.reader.head?.status));
  }
}
