import { type QueryExecutorProvider, sql } from 'kysely';
import type { ServiceOptions } from '../service.ts';
import { EventQueue } from './event-queue.ts';

export interface Topic<Notice, Event> {
  /** Reaches the subscribers of every replica when the transaction commits, and nobody if it rolls back. */
  publish(transaction: QueryExecutorProvider, notice: Notice): Promise<void>;
  subscribe(wanted: (event: Event) => boolean): AsyncIterable<Event>;
  close(): Promise<void>;
}

/**
 * A notice travels as JSON through NOTIFY, which takes under 8,000 bytes. So it names a row, and each replica makes
 * the event from it once, with `load`. End the channel's name in a version, to change with the notice's shape.
 */
export async function openTopic<Notice, Event>(
  { database, logger }: ServiceOptions,
  channel: string,
  load: (notice: Notice) => Promise<Event | undefined>,
): Promise<Topic<Notice, Event>> {
  const subscribers = new Map<EventQueue<Event>, (event: Event) => boolean>();
  let delivered = Promise.resolve();

  async function deliver(payload: string): Promise<void> {
    if (subscribers.size === 0) return;
    const event = await load(JSON.parse(payload));
    if (event === undefined) return;
    for (const [queue, wanted] of subscribers) if (wanted(event)) queue.push(event);
  }

  const stopListening = await database.listen(channel, (payload) => {
    // One at a time, so that a slow load does not change the order.
    delivered = delivered
      .then(() => deliver(payload))
      .catch((error: unknown) => logger.error({ err: error, channel }, 'An event was not delivered'));
  });

  return {
    async publish(transaction, notice) {
      await sql`select pg_notify(${channel}, ${JSON.stringify(notice)})`.execute(transaction);
    },
    subscribe(wanted) {
      const queue: EventQueue<Event> = new EventQueue(() => subscribers.delete(queue));
      subscribers.set(queue, wanted);
      return queue;
    },
    close: () => stopListening().then(() => delivered),
  };
}
