import { z } from 'zod';
import { size } from '../quantities.ts';

export const limits = z
  .strictObject({
    bodySize: size
      .prefault('2MB')
      .describe('The largest request body that is accepted, before and after inflating.'),
    concurrentRequests: z
      .int()
      .min(1)
      .default(10_000)
      .describe('Past this many in flight, requests get 503.'),
    batchLength: z.int().min(1).default(50).describe('The most requests in one batch.'),
  })
  .prefault({})
  .describe('Bounds on what a client may send.');
