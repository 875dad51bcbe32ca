import type { IncomingHttpHeaders } from 'node:http';
import type { Dispatcher } from 'undici';

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

export interface HttpFailure {
  error: Error & { code?: string };
  /** Set if the response had begun. */
  status: number | undefined;
}

export type Posted = (outcome: HttpResponse | HttpFailure) => void;

/** Collects one response. `dispatch` with a handler makes no stream and no promise, unlike `request`. */
export class ResponseCollector implements Dispatcher.DispatchHandler {
  readonly #done: Posted;
  readonly #chunks: Buffer[] = [];
  #status: number | undefined;
  #headers: IncomingHttpHeaders | undefined;

  constructor(done: Posted) {
    this.#done = done;
  }

  // undici tells its two handler interfaces apart by this method.
  onRequestStart(): void {}

  onResponseStart(
    _controller: Dispatcher.DispatchController,
    status: number,
    headers: IncomingHttpHeaders,
  ): void {
    this.#status = status;
    this.#headers = headers;
  }

  onResponseData(_controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    const chunks = this.#chunks;
    const text = (chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)).toString();
    this.#done({ status: this.#status as number, headers: this.#headers as IncomingHttpHeaders, text });
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: Error): void {
    // undici reports some errors from within `dispatch` itself.
    queueMicrotask(() => this.#done({ error, status: this.#status }));
  }
}
