// The manual against the code. docs.stack.test.ts runs its commands.
import { describe, expect, test } from 'vitest';
import { checkCommands, checkFlags } from './manual/check-commands.ts';
import { checkKeys } from './manual/check-keys.ts';
import { checkContents, checkExports, checkLinks, checkScripts } from './manual/check-names.ts';
import { checkYaml } from './manual/check-yaml.ts';
import { parsePage, readPages } from './manual/read-pages.ts';

const pages = readPages();

/** Each check, with mistakes that it must find: a page, its text, what replaces that, and the complaint. */
const CHECKS = {
  'the reference has every config key, with its default, and no other': [
    checkKeys,
    ['configuration', '`log.requests`', '`log.request`', 'log.request is no key'],
    ['subgraphs', '`retry.budget`', 'budget', 'upstream.retry.budget is not in the reference'],
    ['configuration', '(uploads.md)', '(defer.md)', 'uploads.files is not in the reference'],
    ['uploads', '`50MB`', '`5MB`', 'uploads.fileSize defaults to 50MB'],
  ],
  'every YAML example loads': [
    checkYaml,
    ['limits', 'depth: 20', 'dept: 20', 'limits.dept: unknown key'],
    ['configuration', '- remove:', '- delete:', 'headers.request'],
    ['composition', 'routing_url: http', 'url: http', 'status.url: unknown key'],
    ['checks', 'version: 1\n', 'version: 2\n', 'version: expected'],
    ['checks', 'runs-on:', 'run-on:', 'runs-on'],
    ['metrics', '- targets: [', '- targets: [[', 'Flow sequence'],
  ],
  'every command and flag is documented': [
    checkFlags,
    ['cli', '`--gateway-config FILE`', '', 'weft dev --gateway-config is not documented'],
    ['cli', '[`weft key`]', '[Keys]', 'weft key revoke is not documented'],
    ['registry', '`--usage-days N`', '', 'weft registry --usage-days is not documented'],
  ],
  'every documented command parses': [
    checkCommands,
    ['registry', '--role write', '--role writer', "'writer' is invalid"],
    ['checks', '--format github', '--formats github', "unknown option '--formats'"],
    ['identity', '--client billing', '', "'--client <name>' not specified"],
    ['registry', '`weft token list`', '`weft token show`', 'weft token show does not exist'],
    ['checks', '`--accept FILE`', '`--allow FILE`', '--allow does not exist'],
  ],
  'every link leads somewhere': [
    checkLinks,
    ['cli', '(checks.md)', '(check.md)', 'check.md leads nowhere'],
    ['subgraphs', '## Retries', '## Trying again', 'subgraphs.md#retries leads nowhere'],
  ],
  'the README lists every page': [
    checkContents,
    ['README', '(docs/tracing.md)', '', 'docs/tracing.md is not listed'],
  ],
  'every npm script exists': [checkScripts, ['shop', 'npm run generate', 'npm run gen', 'gen is no script']],
  'every public export is documented': [
    checkExports,
    ['library', '`GatewayOptions`', 'options', 'GatewayOptions is missing'],
    ['apollo-migration', '`SupergraphSdlHook`', '', 'SupergraphSdlHook is missing'],
  ],
};

describe.each(Object.entries(CHECKS))('%s', (_, [check, ...mistakes]) => {
  test('in the manual as it is', async () => {
    expect(await check(pages)).toEqual([]);
  });

  test.each(mistakes)('but not once %s has lost %j', async (name, right, wrong, complaint) => {
    const damaged = pages.map((page) =>
      page.path.endsWith(`${name}.md`) ? parsePage(page.path, page.text.replace(right, wrong)) : page,
    );
    expect((await check(damaged)).join('\n')).toContain(complaint);
  });
});
