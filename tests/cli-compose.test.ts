import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { composeOrThrow, federated } from './support/test-graph.ts';
import { project } from './support/weft-process.ts';

const CONFIG =
  'subgraphs:\n  a:\n    routing_url: http://127.0.0.1:1\n    schema:\n      file: a b.graphql\n';
const FILES = { 'supergraph.yaml': CONFIG, 'a b.graphql': 'type Query {\n  hello(to: String): String\n}\n' };

test.each([
  [[]],
  [['knit']],
  [['serve']],
  [['compose', '--format', 'xml']],
  [['dev', '--port', '70000']],
  [['dev', '--host', '']],
])('weft %j is wrong usage', async (args) => {
  expect(await project().run(...args)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/error|Usage/),
  });
});

test('--help and --version succeed', async () => {
  expect(await project().run('--help')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('compose'),
  });
  expect(await project().run('--version')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+\.\d+/),
  });
});

test('compose gives one supergraph from clean files, Windows files and stdin', async () => {
  const clean = await project(FILES).run('compose');
  expect(clean).toEqual({ code: 0, stdout: expect.stringContaining('@join__graph(name: "a"'), stderr: '' });

  const asWindows = ([name, text]) => [
    name,
    Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  ];
  expect(await project(Object.fromEntries(Object.entries(FILES).map(asWindows))).run('compose')).toEqual(
    clean,
  );

  const piped = project(FILES).start('compose', '--config', '-');
  piped.child.stdin.end(CONFIG);
  expect(await piped.ended).toEqual(clean);
});

test('a failed composition leaves the output file as it was', async () => {
  const { folder, run, write } = project(FILES);
  expect(await run('compose', '--output', 'out.graphql')).toEqual({ code: 0, stdout: '', stderr: '' });
  write('a b.graphql', 'type Query {\n  hello: Strng\n}');

  expect(await run('compose', '--output', 'out.graphql')).toEqual({
    code: 1,
    stdout: '',
    stderr:
      'INVALID_GRAPHQL: [a] Unknown type Strng\n  a b.graphql:2:10 (subgraph a)\n    2 |   hello: Strng\n      |          ^\n',
  });
  const json = await run('compose', '--output', 'out.graphql', '--format', 'json');
  expect([json.code, JSON.parse(json.stdout)]).toMatchObject([
    1,
    {
      supergraph: null,
      errors: [{ locations: [{ subgraph: 'a', file: 'a b.graphql', line: 2, column: 10 }] }],
    },
  ]);
  expect(readFileSync(join(folder, 'out.graphql'), 'utf8')).toContain('hello(to: String): String');
  expect(readdirSync(folder)).toHaveLength(3);
});

test('a file that cannot be read or written gets one line', async () => {
  expect(await project().run('compose')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'Cannot read supergraph.yaml: no such file or directory\n',
  });
  expect(await project(FILES).run('compose', '--output', 'gone/out')).toMatchObject({
    code: 1,
    stderr: 'Cannot write gone/out: no such file or directory\n',
  });
  const { stdout } = await project().run('compose', '--format', 'json');
  expect(JSON.parse(stdout).errors).toMatchObject([{ code: 'INVALID_CONFIG' }]);
});

test('plan prints the plan, or what is wrong with the operation', async () => {
  const { run } = project({
    ...FILES,
    'two.graphql': 'query One { __typename }\nquery Two { hello }',
    'unknown.graphql': '{ goodbye }',
    'cut.graphql': '{\n  hello(',
  });
  await run('compose', '--output', 's.graphql');
  const plan = (...args) => run('plan', '--supergraph', 's.graphql', ...args);

  expect(await plan('two.graphql', '--operation-name', 'Two')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('hello'),
  });
  expect(await plan('unknown.graphql')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('"goodbye"'),
  });
  expect(await plan('cut.graphql')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('cut.graphql:2:9'),
  });
});

test('plan follows progressive @override labels', async () => {
  const { run } = project({
    's.graphql': composeOrThrow([
      {
        name: 'old',
        url: 'http://127.0.0.1:1',
        sdl: federated('type Query { all: Int  some: Int  kept: Int }'),
      },
      {
        name: 'new',
        url: 'http://127.0.0.1:2',
        sdl: federated(`type Query {
          all: Int @override(from: "old", label: "percent(100)")
          some: Int @override(from: "old", label: "rollout")
        }`),
      },
    ]),
    'all.graphql': '{ all }',
    'some.graphql': '{ some }',
  });
  const plan = (...args) => run('plan', '--supergraph', 's.graphql', ...args);

  expect((await plan('all.graphql')).stdout).toContain('percent(100) is taken as on\n\n1. new:');
  expect((await plan('some.graphql')).stdout).toContain('rollout is taken as off\n\n1. old:');
  expect((await plan('some.graphql', '--override-label', 'rollout')).stdout).toContain('as on\n\n1. new:');
  expect(await plan('some.graphql', '--override-label', 'rolout')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/no @override label "rolout"\. It has .*rollout/),
  });
});

test('compose does not write over what it reads', async () => {
  const files = {
    'supergraph.yaml': 'subgraphs: { a: { routing_url: "http://127.0.0.1:1", schema: { file: a.graphql } } }',
    'a.graphql': 'type Query { a: Int }',
  };
  const { run } = project(files);
  for (const file of Object.keys(files)) {
    expect(await run('compose', '--output', `./${file}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is one of the files being composed'),
    });
  }
  expect((await run('compose')).code).toBe(0);
});
