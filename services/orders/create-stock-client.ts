import type { Logger } from 'pino';
import { postJson } from '../kit/http/post-json.ts';
import { shopError } from '../kit/shop-error.ts';
import {
  type OrderItems,
  type ReserveAnswer,
  releasePath,
  reserveAnswer,
  reservePath,
} from '../kit/stock-protocol.ts';

export interface StockClient {
  /** Rejects when the outcome is unknown: the stock may or may not be held. */
  reserve(reservationId: string, items: OrderItems): Promise<ReserveAnswer>;
  /** False if the products service did not confirm it. */
  release(reservationId: string): Promise<boolean>;
}

export function createStockClient(productsUrl: string, secret: string, logger: Logger): StockClient {
  const call = (path: string, body: object): Promise<unknown> =>
    postJson(new URL(path, productsUrl), body, { authorization: `Bearer ${secret}` });

  return {
    async reserve(reservationId, items) {
      try {
        return reserveAnswer.parse(await call(reservePath, { reservationId, items }));
      } catch (error) {
        logger.warn({ err: error, reservationId }, 'Stock could not be reserved');
        throw shopError(
          'UNAVAILABLE',
          'The stock could not be reserved. Try again with the same idempotency key.',
        );
      }
    },
    async release(reservationId) {
      try {
        await call(releasePath, { reservationId });
        return true;
      } catch (error) {
        logger.warn({ err: error, reservationId }, 'Stock could not be released yet');
        return false;
      }
    },
  };
}
