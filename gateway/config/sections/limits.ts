import { z } from 'zod';
import { size } from '../quantities.ts';

export const limits = z
  .strictObject({
    bodySize: size.prefault('2MB').describe('The largest request body that is accepted.'),
  })
  .prefault({})
  .describe('Bounds on what a client may send.');
