import { type Command, Option } from 'commander';
import type { CheckOptions } from './check.ts';
import { collect } from './options.ts';

export function defineCheck(program: Command): void {
  program
    .command('check')
    .description('compose, and report what the change would break')
    .requiredOption(
      '--against <file|git:ref|url>',
      'the baseline: a supergraph, a commit or a registry environment',
    )
    .option('--config <file>', 'the list of subgraphs', 'supergraph.yaml')
    .option('--operations <glob>', "clients' documents, source files or manifests; may be repeated", collect)
    .option('--usage <file|url>', 'a usage file or a registry environment; may be repeated', collect)
    .option(
      '--subgraph <name>',
      'check only this subgraph against the published others; may be repeated',
      collect,
    )
    .option('--schema <file>', 'the new schema of each --subgraph, in the same order', collect)
    .option('--accept <file>', 'a reviewed list of breaking changes to let through')
    .addOption(
      new Option('--lint <level>', 'what a lint finding does')
        .choices(['warn', 'error', 'off'])
        .default('warn'),
    )
    .addOption(
      new Option('--format <format>', 'how to print the result')
        .choices(['plain', 'json', 'github', 'markdown'])
        .default('plain'),
    )
    .action(async (options: CheckOptions, command: Command) => {
      const { subgraph = [], schema = [] } = options;
      if (subgraph.length !== schema.length) command.error('error: give one --schema for each --subgraph');
      if (new Set(subgraph).size < subgraph.length) command.error('error: a --subgraph is named twice');
      await (await import('./check.ts')).check(options);
    });
}
