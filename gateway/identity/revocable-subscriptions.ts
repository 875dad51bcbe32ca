import { RequestError } from '../operation/request-error.ts';
import type { GraphQLRequest } from '../pipeline/graphql-request.ts';
import type { Admission } from '../subscription/admission.ts';
import type { EventSink } from '../subscription/event-sink.ts';
import { OpenSubscriptions } from '../subscription/open-subscriptions.ts';
import type { Caller } from '../upstream/subgraph.ts';
import { KeyIdentity } from './key-identity.ts';

const SWEEP_MILLISECONDS = 200;
const REVOKED = RequestError.of('UNAUTHENTICATED', 'The API key has been revoked or changed.').errors;

/** Open subscriptions, of which those made with an API key end when it is revoked. */
export class RevocableSubscriptions extends OpenSubscriptions {
  readonly #keyed = new Map<Caller, EventSink>();
  #timer: NodeJS.Timeout | undefined;

  override open(admission: Admission, request: GraphQLRequest, caller: Caller, sink: EventSink): void {
    const isKeyed = caller.identity instanceof KeyIdentity;
    super.open(admission, request, caller, isKeyed ? this.#watch(caller, sink) : sink);
  }

  #watch(caller: Caller, sink: EventSink): EventSink {
    this.#keyed.set(caller, sink);
    this.#timer ??= setInterval(() => this.#sweep(), SWEEP_MILLISECONDS).unref();
    return {
      next: (result) => sink.next(result),
      end: (errors) => {
        this.#keyed.delete(caller);
        sink.end(errors);
      },
      sendAway: (errors) => {
        this.#keyed.delete(caller);
        sink.sendAway(errors);
      },
    };
  }

  #sweep(): void {
    // The identity is read each time, since a reload may give the caller another.
    for (const [caller, sink] of this.#keyed) {
      const { identity, cancellation } = caller;
      if (cancellation?.isCancelled) this.#keyed.delete(caller);
      else if (identity instanceof KeyIdentity && identity.isRevoked) {
        this.#keyed.delete(caller);
        sink.end(REVOKED);
        cancellation?.cancel();
      }
    }
    if (this.#keyed.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }
}
