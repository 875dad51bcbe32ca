import type { IncomingHttpHeaders } from 'node:http';
import { brotliDecompress, gunzip } from 'node:zlib';
import type { Dispatcher } from 'undici';

/** The code that zlib gives when its output passes the limit. */
export const TOO_LARGE = 'ERR_BUFFER_TOO_LARGE';
export const ACCEPTED_ENCODINGS = 'gzip, br';

export interface HttpResponse {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export type HttpError = Error & { code?: string };

interface ResponseListener {
  onResponse(response: HttpResponse): void;
  /** `status` is set if the response had begun. */
  onFailure(error: HttpError, status: number | undefined): void;
}

const ABANDONED = new Error('The request was abandoned');

/** Collects one response. `dispatch` with a handler makes no stream and no promise, unlike `request`. */
export class ResponseCollector implements Dispatcher.DispatchHandler {
  readonly #limit: number;
  readonly #chunks: Buffer[] = [];
  #listener: ResponseListener | undefined;
  #controller: Dispatcher.DispatchController | undefined;
  #size = 0;
  #status: number | undefined;
  #headers: IncomingHttpHeaders | undefined;

  constructor(listener: ResponseListener, limit: number) {
    this.#listener = listener;
    this.#limit = limit;
  }

  /** The bytes of the body so far, as they came. */
  get size(): number {
    return this.#size;
  }

  /** Ends the request. The listener hears no more. */
  abandon(): void {
    this.#listener = undefined;
    this.#controller?.abort(ABANDONED);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    if (this.#listener) this.#controller = controller;
    else controller.abort(ABANDONED);
  }

  onResponseStart(
    _controller: Dispatcher.DispatchController,
    status: number,
    headers: IncomingHttpHeaders,
  ): void {
    this.#status = status;
    this.#headers = headers;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#size += chunk.length;
    if (this.#size <= this.#limit) this.#chunks.push(chunk);
    else controller.abort(Object.assign(new Error('The answer is too large'), { code: TOO_LARGE }));
  }

  onResponseEnd(): void {
    this.#controller = undefined;
    if (this.#size > this.#limit) return;
    const chunks = this.#chunks;
    const body = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
    const encoding = this.#headers?.['content-encoding'];
    if (encoding === 'gzip') this.#inflate(gunzip, body);
    else if (encoding === 'br') this.#inflate(brotliDecompress, body);
    else this.#respond(body);
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: Error): void {
    this.#controller = undefined;
    // undici reports some errors from within `dispatch` itself.
    queueMicrotask(() => this.#listener?.onFailure(error, this.#status));
  }

  #inflate(inflate: typeof gunzip, body: Buffer): void {
    inflate(body, { maxOutputLength: this.#limit }, (error, inflated) => {
      if (error) this.#listener?.onFailure(error, this.#status);
      else this.#respond(inflated);
    });
  }

  #respond(body: Buffer): void {
    const headers = this.#headers as IncomingHttpHeaders;
    this.#listener?.onResponse({ status: this.#status as number, headers, body });
  }
}
