import { randomBytes } from 'node:crypto';
import { jwksPath, type ServiceName } from './kit/read-settings.ts';
import type { RunningService, ServiceOptions, StartService } from './kit/service.ts';
import { startOrders } from './orders/start-orders.ts';
import { startProducts } from './products/start-products.ts';
import { startReviews } from './reviews/start-reviews.ts';
import { startUsers } from './users/start-users.ts';

export type Ports = Partial<Record<ServiceName, number>>;

export interface Shop {
  /** Each service's GraphQL endpoint. */
  urls: Record<ServiceName, string>;
  close(): Promise<void>;
}

/** Starts all four services in this process on a database that the caller owns, and points them at each other. */
export async function startServices(
  { database, logger, ...options }: ServiceOptions,
  ports: Ports,
): Promise<Shop> {
  const settings = { ...options.settings };
  settings.internalSecret ??= randomBytes(32).toString('hex');
  const running: RunningService[] = [];

  async function start(name: ServiceName, startService: StartService): Promise<string> {
    const service = await startService({
      database,
      settings: { ...settings, port: ports[name] },
      logger: logger.child({ service: name }),
    });
    running.push(service);
    return service.url;
  }

  // Last started, first closed: a draining request may still call the services that it depends on.
  async function close(): Promise<void> {
    for (const service of running.splice(0).reverse()) await service.close();
  }

  try {
    const users = await start('users', startUsers);
    settings.jwksUrl = new URL(jwksPath, users).href;
    const products = await start('products', startProducts);
    settings.productsUrl = products;
    const orders = await start('orders', startOrders);
    const reviews = await start('reviews', startReviews);
    return { urls: { users, products, orders, reviews }, close };
  } catch (error) {
    await close();
    throw error;
  }
}
