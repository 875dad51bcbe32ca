import { runService } from '../kit/run-service.ts';
import { startUsers } from './start-users.ts';

await runService('users', startUsers);
