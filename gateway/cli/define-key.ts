import { type Command, InvalidArgumentError, Option } from 'commander';
import { collect } from './options.ts';

const MILLISECONDS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

const commands = () => import('./key.ts');

export function defineKey(program: Command): void {
  const key = program.command('key').description('manage API keys');
  const command = (usage: string, description: string): Command =>
    key
      .command(usage)
      .description(description)
      .requiredOption('--file <file>', 'the file that identity.apiKeys.file names', parseFile);

  command('create', 'make a key and print it, this once')
    .requiredOption('--client <name>', 'who it is for', parseName)
    .option('--tenant <name>', 'its tenant', parseName)
    .option('--tier <name>', 'its tier of rate limits', parseName)
    .option('--scope <scope>', 'a scope that it has; may be repeated', collectScope)
    .option('--expires <when>', 'a duration such as 90d, a date, or a time with its zone', parseExpiry)
    .action(async (options) => (await commands()).createKey(options));

  command('list', 'list the keys, without their secrets')
    .addOption(
      new Option('--format <format>', 'how to print them').choices(['plain', 'json']).default('plain'),
    )
    .action(async (options) => (await commands()).listKeys(options));

  command('revoke <id>', 'revoke a key').action(async (id, options) =>
    (await commands()).revokeKey(id, options),
  );
}

function parseFile(text: string): string {
  if (text.trim() !== '' && text !== '-') return text;
  throw new InvalidArgumentError('Expected the path of a file.');
}

function parseName(text: string): string {
  if (text.trim() !== '' && /^\P{Cc}{1,256}$/u.test(text)) return text;
  throw new InvalidArgumentError('Expected 1 to 256 characters, with no control character.');
}

function collectScope(text: string, earlier: string[] | undefined): string[] {
  if (/\s/.test(text)) throw new InvalidArgumentError('Expected one scope. Repeat --scope for more.');
  return collect(parseName(text), earlier);
}

function parseExpiry(text: string): string {
  const [, amount, unit = ''] = /^(\d+)([smhd])$/.exec(text) ?? [];
  const time = amount ? Date.now() + Number(amount) * (MILLISECONDS[unit] as number) : parseInstant(text);
  if (time > Date.now() && time < Date.UTC(10_000, 0)) return new Date(time).toISOString();
  throw new InvalidArgumentError(
    'Expected a time in the future, such as 90d, 2040-01-31 or 2040-01-31T12:00Z.',
  );
}

function parseInstant(text: string): number {
  const [, day] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  // Date reads 30 February as a day in March.
  return day && new Date(day).toJSON()?.startsWith(day) ? Date.parse(text) : Number.NaN;
}
