import { type IncomingHttpHeaders, maxHeaderSize } from 'node:http';
import type { GraphQLFormattedError } from 'graphql';
import { CloseCode, type Message, MessageType, parseMessage, type SubscribeMessage } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { auditLimit } from '../access/audit-limit.ts';
import { stringifyExact, withExactNumbers } from '../json/exact-json.ts';
import type { JsonObject } from '../json/json-object.ts';
import { cutDeepJson } from '../operation/limits/cut-deep-json.ts';
import { RequestError } from '../operation/request-error.ts';
import type { GraphQLRequest } from '../pipeline/graphql-request.ts';
import { printOutcome } from '../pipeline/outcome.ts';
import type { EventSink } from '../subscription/event-sink.ts';
import { watchSocket } from '../subscription/watch-socket.ts';
import { requestIds } from '../telemetry/request-ids.ts';
import type { Caller } from '../upstream/subgraph.ts';
import { createCaller } from './create-caller.ts';
import { logRequest } from './log-request.ts';
import type { Services } from './services.ts';
import { socketHeaders } from './socket-headers.ts';

const INIT_MILLISECONDS = 10_000;
const PONG_MILLISECONDS = 30_000;
const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;

/** One client's graphql-transport-ws connection. The server of graphql-ws would parse and validate by itself. */
export class ClientSocket {
  readonly #socket: WebSocket;
  readonly #services: Services;
  readonly #peer: string | undefined;
  readonly #operations = new Map<string, Caller>();
  readonly #initDeadline: NodeJS.Timeout;
  #headers: IncomingHttpHeaders;
  #connectionParams: JsonObject | undefined;
  #inPipeline = 0;
  #isDraining = false;

  constructor(
    socket: WebSocket,
    handshake: IncomingHttpHeaders,
    services: Services,
    peer: string | undefined,
  ) {
    this.#peer = peer;
    this.#socket = socket;
    this.#headers = handshake;
    this.#services = services;
    this.#initDeadline = setTimeout(
      () => this.#close(CloseCode.ConnectionInitialisationTimeout, 'Connection initialisation timeout'),
      INIT_MILLISECONDS,
    );
    watchSocket(socket, services.current.graph.settings.subscriptions.heartbeat, PONG_MILLISECONDS);
    socket.on(
      'message',
      (data) => socket.readyState === socket.OPEN && this.#receive(String(cutDeepJson(data as Buffer))),
    );
    // ws answers each ping by itself, and those answers take room too.
    socket.on('ping', () => this.#isBehind() && socket.terminate());
    // ws has already closed the socket, with a code that names the fault.
    socket.on('error', () => this.#cancelAll()).on('close', () => this.#cancelAll());
  }

  /** Closes once the queries and mutations under way are answered. */
  drain(): void {
    this.#isDraining = true;
    if (this.#inPipeline === 0) this.#close(GOING_AWAY, 'The gateway is shutting down');
  }

  #receive(text: string): void {
    let message: Message;
    try {
      message = parseMessage(text);
    } catch {
      this.#close(CloseCode.BadRequest, 'Invalid message received');
      return;
    }
    if (message.type === MessageType.ConnectionInit) this.#initialise(message.payload ?? {}, text);
    else if (message.type === MessageType.Subscribe) this.#subscribe(message, text);
    else if (message.type === MessageType.Ping) this.#send('{"type":"pong"}');
    else if (message.type === MessageType.Complete) {
      this.#operations.get(message.id)?.cancellation?.cancel();
      this.#operations.delete(message.id);
    } else if (message.type !== MessageType.Pong)
      this.#close(CloseCode.BadRequest, 'Unexpected message received');
  }

  #initialise(payload: JsonObject, text: string): void {
    if (this.#connectionParams)
      this.#close(CloseCode.TooManyInitialisationRequests, 'Too many initialisation requests');
    else if (text.length > maxHeaderSize)
      this.#close(CloseCode.BadRequest, `The init message is larger than ${maxHeaderSize} bytes`);
    else {
      clearTimeout(this.#initDeadline);
      this.#connectionParams = payload;
      this.#headers = socketHeaders(this.#headers, payload);
      this.#send('{"type":"connection_ack"}');
    }
  }

  #subscribe(message: SubscribeMessage, text: string): void {
    const { current, logger, refusals } = this.#services;
    const { maxPerConnection } = current.graph.settings.subscriptions;
    const { id } = message;
    if (!this.#connectionParams) this.#close(CloseCode.Unauthorized, 'Unauthorized');
    else if (this.#operations.has(id))
      this.#close(CloseCode.SubscriberAlreadyExists, 'Subscriber already exists');
    else if (this.#operations.size >= maxPerConnection) {
      const problem = `A connection may run at most ${maxPerConnection} operations at once.`;
      const { errors } = RequestError.of('TOO_MANY_SUBSCRIPTIONS', problem);
      const caller = this.#createCaller();
      refusals.listener?.(errors, caller);
      auditLimit(logger, caller, errors);
      this.#end(id, caller, errors);
    } else if (!this.#isDraining) {
      // While draining it is left unanswered, so that the client sends it again on its next connection.
      this.#run(message, text).catch((err) => {
        logger.error({ err }, 'A WebSocket message could not be handled');
        this.#close(CloseCode.InternalServerError, 'Internal server error');
      });
    }
  }

  async #run(message: SubscribeMessage, text: string): Promise<void> {
    const { pipeline, subscriptions, current, logger } = this.#services;
    const startedAt = performance.now();
    const { id } = message;
    const request = toRequest(message, text);
    request.size = Buffer.byteLength(text);
    const caller = this.#createCaller();
    caller.connectionParams = this.#connectionParams;
    this.#operations.set(id, caller);
    this.#inPipeline++;
    const outcome = await pipeline(request, caller);
    this.#inPipeline--;
    if (outcome.admission) {
      subscriptions.open(outcome.admission, request, caller, this.#sink(id, caller));
    } else if (!caller.cancellation?.isCancelled) {
      if (outcome.data === undefined) this.#end(id, caller, outcome.errors);
      else {
        this.#next(id, printOutcome(outcome, caller));
        this.#end(id, caller, []);
      }
    }
    if (current.graph.settings.log.requests) {
      const { operationName } = request;
      logRequest(logger, caller, { method: 'WS', operationName, answer: outcome, startedAt });
    }
    if (this.#isDraining) this.drain();
  }

  #createCaller(): Caller {
    return createCaller({ headers: { ...this.#headers } }, this.#peer);
  }

  #sink(id: string, caller: Caller): EventSink {
    return {
      next: (result) => this.#next(id, result),
      end: (errors) => this.#end(id, caller, errors),
      // An error would be final, whereas after a closed socket the client subscribes again.
      sendAway: () => this.drain(),
    };
  }

  #next(id: string, result: string): void {
    this.#send(`{"type":"next","id":${JSON.stringify(id)},"payload":${result}}`);
  }

  #end(id: string, caller: Caller, errors: readonly GraphQLFormattedError[]): void {
    this.#operations.delete(id);
    // This message is a bare list, with no top level for the ids.
    const payload = errors.map((error) => ({
      ...error,
      extensions: { ...error.extensions, ...requestIds(caller) },
    }));
    const text = stringifyExact(
      errors.length > 0 ? { type: 'error', id, payload } : { type: 'complete', id },
    );
    // One large answer may fill the buffer by itself, and its last word must still follow.
    if (errors.length === 0) this.#socket.send(text);
    else this.#send(text);
  }

  #send(text: string): void {
    if (this.#isBehind()) this.#close(TRY_AGAIN_LATER, 'The client reads too slowly');
    else this.#socket.send(text);
  }

  #isBehind(): boolean {
    return this.#socket.bufferedAmount > this.#services.current.graph.settings.subscriptions.maxBuffer;
  }

  #close(code: number, reason: string): void {
    this.#socket.close(code, reason);
    this.#cancelAll();
  }

  #cancelAll(): void {
    clearTimeout(this.#initDeadline);
    for (const { cancellation } of this.#operations.values()) cancellation?.cancel();
    this.#operations.clear();
  }
}

function toRequest(message: SubscribeMessage, text: string): GraphQLRequest {
  const { query, operationName, variables, extensions } = message.payload;
  const { doc_id, documentId = doc_id } = message.payload as { documentId?: unknown; doc_id?: unknown };
  return {
    query,
    documentId: typeof documentId === 'string' ? documentId : undefined,
    extensions: extensions ?? undefined,
    operationName: operationName || undefined,
    variables: variables ?? {},
    exactVariables: (withExactNumbers(text, message) as SubscribeMessage).payload.variables ?? {},
    isReadOnly: false,
    acceptsEvents: true,
  };
}
