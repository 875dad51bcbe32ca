import type { AdminRoute } from './admin-route.ts';
import { invalidateCache } from './invalidate-cache.ts';

export const ROUTES: readonly AdminRoute[] = [
  { method: 'POST', path: '/cache/invalidate', needsToken: true, answer: invalidateCache },
];
