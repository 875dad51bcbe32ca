import type { SubscriptionRoute } from '../subscription/subscription-route.ts';
import type { UsageCounter } from '../usage/count-usage.ts';

/** The optional steps of the pipeline. One that is off is absent, and so costs a request nothing. */
export interface Features {
  usage?: UsageCounter;
  subscriptionRoutes?: ReadonlyMap<string, SubscriptionRoute>;
}
