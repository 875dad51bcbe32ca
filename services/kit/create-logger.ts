import { destination, type Logger, pino } from 'pino';

export function createLogger(level: string): Logger {
  // PostgreSQL's `detail` quotes whole rows, password hashes included.
  return pino({ level, redact: ['err.detail', 'err.params'] }, destination(2));
}
