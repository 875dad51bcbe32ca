import { hash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import type { AdminCall, AdminRoute } from '../admin/admin-route.ts';

const FOLDER = join(
  dirname(createRequire(import.meta.url).resolve('weft-gateway/package.json')),
  'dist/gateway/console/public',
);
const TYPES = new Map([
  ['.html', 'text/html'],
  ['.js', 'text/javascript'],
  ['.css', 'text/css'],
  ['.svg', 'image/svg+xml'],
]);
const HEADERS = {
  'cache-control': 'no-cache',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
};

/** One route for each built file, so that no path of a request ever reaches the file system. */
export function pageRoutes(): AdminRoute[] {
  return (existsSync(FOLDER) ? readdirSync(FOLDER) : []).map((file) => {
    let loaded: { body: Buffer; etag: string } | undefined;
    function answer({ request, response }: AdminCall): void {
      loaded ??= load(join(FOLDER, file));
      const { body, etag } = loaded;
      const type = `${TYPES.get(extname(file)) ?? 'text/plain'}; charset=utf-8`;
      if (request.headers['if-none-match'] === etag) response.writeHead(304, { ...HEADERS, etag }).end();
      else response.writeHead(200, { ...HEADERS, etag, 'content-type': type }).end(body);
    }
    return {
      method: 'GET',
      path: `/console/${file === 'index.html' ? '' : file}`,
      needsToken: false,
      answer,
    };
  });
}

function load(path: string): { body: Buffer; etag: string } {
  const body = readFileSync(path);
  return { body, etag: `"${hash('sha256', body, 'base64url')}"` };
}
