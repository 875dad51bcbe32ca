import { runService } from '../kit/run-service.ts';
import { startProducts } from './start-products.ts';

await runService('products', startProducts);
