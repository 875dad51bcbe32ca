// Runs the manual's shell examples, page by page. It needs bash, Git, curl, OpenSSL and promtool.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { yamlKind, yamlOf } from './manual/check-yaml.ts';
import { openTerminal } from './manual/open-terminal.ts';
import { commandsOf, type Page, parsePage, readPages } from './manual/read-pages.ts';
import { runIn, scratchFolder } from './support/child-process.ts';
import { shopInMemory } from './support/shop-in-memory.ts';

const NOT_RUN = {
  'they are the tests and benchmarks': /^npm (test|run (bench|soak))|npx vitest/,
  'installed-package.stack.test.ts installs the package': /^npm install/,
  'run-service.test.ts runs the built services': /^npm run build|^node dist\/services/,
  'there is no Docker engine': /^docker |^cat > \.env/,
  'it needs a collector, which tracing.test.ts has': /^OTEL_/,
  'the shop takes no uploads, and uploads.test.ts has a subgraph that does': /^curl .* -F /,
};
const COMMIT =
  'git init -qb main && git add . && git -c user.name=Test -c user.email=test@example.com commit -qm Shop';
const COMPOSE = 'weft compose --output supergraph.graphql';

const pages = readPages();
const pageAt = (path: string): Page => pages.find((page) => page.path === path);
const { urls } = await shopInMemory();

type Terminal = Awaited<ReturnType<typeof openTerminal>>;

function addTags({ read, write }: Terminal): void {
  const path = 'services/users/schema.graphql';
  const tagged = read(path)
    .replace('import: [', '$&"@tag", ')
    .replaceAll(/user\(id: ID!\): User|type User @key\(fields: "id"\)/g, '$& @tag(name: "partner")')
    .replace('bio: String', '$& @tag(name: "internal")');
  write(path, tagged);
}

/** What a page takes its reader to have already. */
const GIVEN: Record<string, (terminal: Terminal) => unknown> = {
  'README.md': ({ run }) => run(COMMIT),
  'docs/contracts.md': addTags,
  'docs/registry.md': addTags,
  'docs/metrics.md': ({ run }) => run(COMPOSE),
  'docs/admin.md': async ({ run, read, write }) => {
    write('gateway.yaml', read('gateway.yaml') + yamlOf(pageAt('docs/admin.md'))[0]);
    await run(`export WEFT_ADMIN_TOKEN=$(openssl rand -hex 32); ${COMPOSE}`);
  },
  'docs/checks.md': ({ run, write }) => {
    const record = pageAt('docs/usage.md').blocks.find(({ language }) => language === 'json');
    write('usage.jsonl', `${JSON.stringify(JSON.parse(record.text))}\n`);
    write('web/src/profile.tsx', 'gql`query Profile { me { name } }`;');
    return run(COMMIT);
  },
};

const examplesOf = (page: Page) =>
  commandsOf(page).filter(({ command }) => !Object.values(NOT_RUN).some((pattern) => pattern.test(command)));

async function follow(page: Page): Promise<Terminal> {
  const terminal = await openTerminal(urls);
  await GIVEN[page.path]?.(terminal);
  for (const { command, output } of examplesOf(page)) {
    // The services are up already, and this is the rest of `npm start`.
    const stdout = await terminal.run(command === 'npm start' ? 'weft dev' : command);
    if (output) expect(stdout).toBe(output);
    if (command.startsWith('curl')) expect(JSON.parse(stdout)).not.toHaveProperty('errors');
  }
  return terminal;
}

const [readme, ...docs] = pages;

test.for(docs.filter((page) => examplesOf(page).length > 0))(
  'the commands of $path work',
  { timeout: 300_000 },
  async (page) => {
    await follow(page);
  },
);

test("the README's commands work, and its rename fails its check", { timeout: 300_000 }, async () => {
  const { run, read, write } = await follow(readme);
  const path = 'services/products/schema.graphql';
  write(path, read(path).replaceAll('inStock', 'available'));
  const { command } = commandsOf(readme).find((example) => example.command.includes('weft check'));
  await expect(run(command)).rejects.toThrow(/FIELD_REMOVED Product\.inStock[\s\S]*affects Storefront/);
});

test.each([
  ['sh', 'weft serve --supergraph missing.graphql', 'Cannot read missing.graphql'],
  ['sh', 'weft key revoke --file keys.json 1', 'keys.json'],
  ['console', '$ weft --version\n0.0.0', '0.0.0'],
])('a wrong %s example fails: %j', async (language, text, complaint) => {
  const error = await follow(parsePage('wrong.md', `~~~${language}\n${text}\n~~~`)).catch((error) => error);
  expect(`${error.message} ${error.actual}`).toContain(complaint);
});

test('Prometheus takes its example, and not a misspelt one', async () => {
  const folder = scratchFolder();
  const check = (text: string) => {
    writeFileSync(join(folder, 'prometheus.yaml'), text);
    return runIn(folder, ['promtool', 'check', 'config', 'prometheus.yaml']);
  };
  const examples = pages.flatMap(yamlOf).filter((text) => yamlKind(text) === 'prometheus');
  for (const text of examples) expect(await check(text)).toContain('SUCCESS');
  await expect(check(examples[0].replace('targets', 'target'))).rejects.toThrow('target not found');
});
