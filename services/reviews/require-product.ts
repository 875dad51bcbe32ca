import { z } from 'zod';
import { postJson } from '../kit/http/post-json.ts';
import { notFound, shopError } from '../kit/shop-error.ts';
import type { Context } from './create-context.ts';

const query = 'query ProductExists($id: ID!) { product(id: $id) { id } }';
const answer = z.object({
  data: z.object({ product: z.object({ id: z.string() }).nullable() }),
  errors: z.never().optional(),
});

/** Products are archived and never deleted, so one that exists now always will. */
export async function requireProduct({ productsUrl, logger }: Context, id: string): Promise<void> {
  const { data } = await postJson(productsUrl, { query, variables: { id } })
    .then((body) => answer.parse(body))
    .catch((error: unknown) => {
      logger.warn({ err: error }, 'A product could not be looked up');
      throw shopError('UNAVAILABLE', 'The product could not be looked up. Try again.');
    });
  if (!data.product) throw notFound('product', id);
}
