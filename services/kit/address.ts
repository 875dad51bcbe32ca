import { z } from 'zod';
import { text } from './parse-input.ts';

const optionalLine = text(0, 200)
  .nullish()
  .transform((line) => line || null);

export const addressInput = z.object({
  recipient: text(1, 200),
  line1: text(1, 200),
  line2: optionalLine,
  city: text(1, 200),
  region: optionalLine,
  postalCode: optionalLine,
  country: z
    .string()
    .trim()
    .toUpperCase()
    .regex(/^[A-Z]{2}$/, 'must be a two-letter ISO 3166 code'),
});

export type Address = z.output<typeof addressInput>;
