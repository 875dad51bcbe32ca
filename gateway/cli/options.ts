import { availableParallelism } from 'node:os';
import { InvalidArgumentError, Option } from 'commander';

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 to 65535.');
}

/** Node reads an empty host as every interface, which an unset shell variable must not bring about. */
function parseHost(text: string): string {
  if (text.trim() !== '') return text;
  throw new InvalidArgumentError('Expected an address such as 127.0.0.1 or 0.0.0.0.');
}

export function portOption(defaultPort: number): Option {
  return new Option('--port <number>', 'the port to listen on; 0 picks a free one')
    .argParser(parsePort)
    .default(defaultPort);
}

export function adminPortOption(): Option {
  return new Option('--admin-port <number>', 'also open the admin port; 0 picks a free one').argParser(
    parsePort,
  );
}

export function hostOption(): Option {
  return new Option('--host <address>', 'the address to listen on').argParser(parseHost).default('127.0.0.1');
}

/** For a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

const MAX_WORKERS = 256;

export function parseWorkers(text: string): number {
  if (text === 'auto') return availableParallelism();
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_WORKERS) return Number(text);
  throw new InvalidArgumentError(`Expected auto, or a number from 1 to ${MAX_WORKERS}.`);
}
