import { z } from 'zod';
import { httpUrl } from '../http-url.ts';
import { headers } from './headers.ts';

const subgraph = z.strictObject({
  url: httpUrl.optional().describe("Replaces the subgraph's URL in the supergraph."),
  headers: headers.describe('Header rules that run after those for all subgraphs.'),
});

export const subgraphs = z
  .record(z.string(), subgraph)
  .default({})
  .describe('Settings for single subgraphs, by their name in the supergraph.');
