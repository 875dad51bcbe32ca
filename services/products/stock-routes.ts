import { z } from 'zod';
import { readJson } from '../kit/http/read-json.ts';
import { HttpError, jsonReply, type Route, type Routes } from '../kit/http/route.ts';
import { showsSecret } from '../kit/internal-secret.ts';
import { releasePath, releaseRequest, reservePath, reserveRequest } from '../kit/stock-protocol.ts';
import type { Db } from './models.ts';
import { releaseStock, reserveStock } from './reservations.ts';

/** These stand outside the GraphQL schema, so no operation can reach them, and they accept no user's token. */
export function stockRoutes(db: Db, secret: string): Routes {
  function internal<Body>(schema: z.ZodType<Body>, handle: (body: Body) => Promise<object>): Route {
    return async (request) => {
      if (!showsSecret(request.headers.authorization, secret))
        throw new HttpError(403, 'This needs INTERNAL_SECRET.');
      const body = schema.safeParse(await readJson(request));
      if (!body.success) throw new HttpError(400, z.prettifyError(body.error));
      return jsonReply(await handle(body.data));
    };
  }

  return {
    [`POST ${reservePath}`]: internal(reserveRequest, ({ reservationId, items }) =>
      reserveStock(db, reservationId, items),
    ),
    [`POST ${releasePath}`]: internal(releaseRequest, async ({ reservationId }) => {
      await releaseStock(db, reservationId);
      return {};
    }),
  };
}
