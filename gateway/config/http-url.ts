import { z } from 'zod';

const error = 'expected a URL that starts with http:// or https://';

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

export const httpUrl = z.string({ error }).refine(isHttpUrl, { error });

/** A URL fit for messages and logs: credentials and the query, which may hold a token, are left out. */
export function displayUrl(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}
