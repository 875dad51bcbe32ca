import { runService } from '../kit/run-service.ts';
import { startOrders } from './start-orders.ts';

await runService('orders', startOrders);
