#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { WeftError } from '../config/weft-error.ts';

const FAILED = 1;
const WRONG_USAGE = 2;

const { version, description } = createRequire(import.meta.url)('../../../package.json');

const program = new Command('weft')
  .description(description)
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Expected a number from 0 to 65535.');
}

/** Node reads an empty host as every interface, which an unset shell variable must not bring about. */
function parseHost(text: string): string {
  if (text.trim() !== '') return text;
  throw new InvalidArgumentError('Expected an address such as 127.0.0.1 or 0.0.0.0.');
}

const port = new Option('--port <number>', 'the port to listen on; 0 picks a free one')
  .argParser(parsePort)
  .default(4000);
const host = new Option('--host <address>', 'the address to listen on')
  .argParser(parseHost)
  .default('127.0.0.1');

// Each command's code is imported when it runs, so that --help and usage errors are instant.
program
  .command('serve')
  .description('run the gateway on a composed supergraph')
  .requiredOption('--supergraph <file|url>', 'the supergraph schema')
  .addOption(port)
  .addOption(host)
  .option('--config <file>', 'a gateway.yaml; none is read unless named')
  .option('--introspection', 'answer introspection queries')
  .action(async (options) => (await import('./serve.ts')).serve(options));

program
  .command('dev')
  .description('compose, serve, and compose again on every change')
  .option('--config <file>', 'the list of subgraphs', 'supergraph.yaml')
  .option(
    '--gateway-config <file>',
    'gateway settings (default: a gateway.yaml beside the list of subgraphs)',
  )
  .addOption(port)
  .addOption(host)
  .action(async (options) => (await import('./dev.ts')).dev(options));

program
  .command('compose')
  .description('compose subgraph schemas and print the supergraph')
  .option('--config <file>', 'the list of subgraphs; - reads stdin', 'supergraph.yaml')
  .option('--output <file>', 'write to this file, and only if composition succeeds')
  .addOption(
    new Option('--format <format>', 'how to print the result').choices(['plain', 'json']).default('plain'),
  )
  .action(async (options) => (await import('./compose.ts')).compose(options));

program
  .command('plan')
  .description('show the plan that would run for an operation')
  .argument('<operation-file>', 'a GraphQL document; - reads stdin')
  .requiredOption('--supergraph <file|url>', 'the supergraph schema')
  .option('--operation-name <name>', 'which operation, when the document has several')
  .action(async (file, options) => (await import('./plan.ts')).plan(file, options));

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else if (error instanceof WeftError) {
    console.error(error.message.trimEnd());
    process.exitCode = FAILED;
  } else {
    throw error;
  }
}
