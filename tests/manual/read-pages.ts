import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { checkout } from '../support/child-process.ts';

export type Page = ReturnType<typeof parsePage>;

export function readPages(): Page[] {
  const docs = readdirSync(join(checkout, 'docs')).filter((name) => name.endsWith('.md'));
  return ['README.md', ...docs.map((name) => `docs/${name}`)].map((path) =>
    parsePage(path, readFileSync(join(checkout, path), 'utf8')),
  );
}

export function parsePage(path: string, text: string) {
  const blocks: { language: string; text: string }[] = [];
  /** Each is its rows of cells, as Markdown, with the header first. */
  const tables: string[][][] = [];
  const anchors: string[] = [];
  const links: string[] = [];
  const spans: string[] = [];
  let opener = '';
  for (const token of new MarkdownIt().parse(text, {})) {
    if (token.type === 'fence') blocks.push({ language: token.info, text: token.content });
    if (token.type === 'table_open') tables.push([]);
    if (token.type === 'tr_open') tables.at(-1).push([]);
    if (opener === 'th_open' || opener === 'td_open') tables.at(-1).at(-1).push(token.content);
    if (opener === 'heading_open') anchors.push(anchorOf(token.content));
    for (const child of token.children ?? []) {
      if (child.type === 'code_inline') spans.push(child.content);
      const target = child.attrGet('href') ?? child.attrGet('src');
      if (target) links.push(target);
    }
    opener = token.type;
  }
  return { path, text, blocks, tables, anchors, links, spans };
}

/** As GitHub makes it. */
export function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replaceAll(/[^\w -]/g, '')
    .replaceAll(' ', '-');
}

export const spansIn = (cell: string): string[] => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** The commands of a page's shell examples. One in a `console` block has the output that is shown below it. */
export function commandsOf({ blocks }: Page): { command: string; output?: string }[] {
  return blocks.flatMap(({ language, text }) => {
    const joined = text.replaceAll(/\\\n\s*/g, '');
    if (language === 'console') {
      return [...joined.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, command, output]) => ({
        command,
        output,
      }));
    }
    if (language !== 'sh') return [];
    const lines = joined.match(/^.*<<EOF\n[\s\S]*?^EOF$|^[^#\n].*/gm) ?? [];
    return lines.map((line) => ({ command: line.replace(/ +# .*/, '') }));
  });
}
