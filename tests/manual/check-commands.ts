import type { Command } from 'commander';
import { defineProgram } from '../../gateway/cli/define-program.ts';
import { yamlKind } from './check-yaml.ts';
import { anchorOf, commandsOf, type Page } from './read-pages.ts';

const leavesOf = (command: Command): Command[] =>
  command.commands.length > 0 ? command.commands.flatMap(leavesOf) : [command];
const nameOf = (command: Command): string =>
  command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();
const flagsIn = (text: string): string[] => text.match(/--[a-z][a-z-]*/g) ?? [];
const flagsOf = (command: Command): string[] => command.options.map(({ long }) => long);

/** Each command must be in the table of docs/cli.md, and each of its flags where that row leads. */
export function checkFlags(pages: Page[]): string[] {
  const cli = pages.find(({ path }) => path === 'docs/cli.md');
  return leavesOf(defineProgram()).flatMap((command) => {
    const name = nameOf(command);
    const entry = new RegExp(`\\[[^\\]]*\`(?:weft )?${name.split(' ')[1]}\`[^\\]]*\\]\\(([^)]+)\\)`);
    const [file, anchor] = entry.exec(cli.tables[0].join())?.[1].split('#') ?? [];
    const text = file
      ? pages.find(({ path }) => path === `docs/${file}`)?.text
      : cli.text.split(/^## /m).find((section) => anchorOf(section.split('\n')[0]) === anchor);
    if (!text?.includes(name)) return [`${name} is not documented`];
    const missing = flagsOf(command).filter((flag) => !flagsIn(text).includes(flag));
    return missing.map((flag) => `${name} ${flag} is not documented`);
  });
}

/** Parses the examples' commands. Those in prose, and tables of flags, may be partial, so only their names are checked. */
export function checkCommands(pages: Page[]): string[] {
  const leaves = leavesOf(defineProgram());
  return pages.flatMap((page) => {
    const problems = wholeCommands(page).flatMap(parseCommand);
    for (const span of page.spans.filter((code) => /^(npx )?weft [a-z]/.test(code))) {
      const words = `${span.replace('npx ', '')} `;
      const meant = leaves.filter(
        (leaf) => words.startsWith(`${nameOf(leaf)} `) || nameOf(leaf).startsWith(words),
      );
      if (!meant.some((leaf) => flagsIn(span).every((flag) => flagsOf(leaf).includes(flag))))
        problems.push(`${span} does not exist`);
    }
    const named = leaves.filter((leaf) => page.text.includes(nameOf(leaf))).flatMap(flagsOf);
    // Pages with an `npm run` script list that script's flags.
    const tables = /npm run \w+ -- /.test(page.text)
      ? []
      : page.tables.filter(([[title]]) => title === 'Flag');
    for (const flag of tables.flat().flatMap(([cell]) => flagsIn(cell)))
      if (!named.includes(flag)) problems.push(`${flag} does not exist`);
    return problems.map((problem) => `${page.path}: ${problem}`);
  });
}

export function wholeCommands(page: Page): string[][] {
  const workflows = page.blocks.filter(({ text }) => yamlKind(text) === 'workflow');
  const lines = [
    ...commandsOf(page).map(({ command }) => command),
    ...workflows.flatMap(({ text }) => text.split('\n')),
  ];
  const variables: Record<string, string> = {};
  return lines.flatMap((line) => {
    const [, name, value] = /^(\w+)=(\S+)$/.exec(line) ?? [];
    if (name) variables[name] = value;
    const [, rest] = /(?:^|npx |npx --no -- |\| |\$\()weft ((?:'[^']*'|[^'|>&)])*)/.exec(line) ?? [];
    if (rest === undefined) return [];
    const expanded = rest.replaceAll(/\$(\w+)/g, (whole, variable) => variables[variable] ?? whole);
    return [expanded.match(/'[^']*'|\S+/g).map((word) => word.replaceAll(/^['"]|['"]$/g, ''))];
  });
}

function parseCommand(words: string[]): string[] {
  const program = defineProgram();
  const silent = { writeOut() {}, writeErr() {} };
  for (const leaf of leavesOf(program)) {
    leaf.action(() => {});
    for (let command = leaf; command; command = command.parent) command.configureOutput(silent);
  }
  try {
    program.parse(words, { from: 'user' });
    return [];
  } catch ({ exitCode, message }) {
    return exitCode === 0 ? [] : [`weft ${words.join(' ')}: ${message}`];
  }
}
