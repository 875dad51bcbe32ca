import { type ParserPlugin, parse } from '@babel/parser';
import { locateOffset, ProblemError } from '../config/problem.ts';

/** GraphQL text, and the offset in its file at which it starts. */
export interface Snippet {
  text: string;
  start: number;
}

/** The parts of Babel's nodes that are read here. */
interface ScriptNode {
  type: string;
  start: number;
  end: number;
  name?: string;
  value?: string;
  tag?: ScriptNode;
  callee?: ScriptNode;
  property?: ScriptNode;
  quasi?: ScriptNode;
  quasis?: ScriptNode[];
  arguments?: ScriptNode[];
  leadingComments?: ScriptNode[];
}

const TAGS = new Set(['gql', 'graphql']);

/** The GraphQL in a JavaScript or TypeScript file. Interpolations become spaces, so that offsets still hold. */
export function extractTemplates(file: string, source: string): Snippet[] {
  if (!/gql|graphql/i.test(source)) return [];
  const templates = new Set<ScriptNode>();
  const pending: unknown[] = [parseScript(file, source)];
  for (const value of pending) {
    if (typeof value !== 'object' || value === null) continue;
    const template = templateOf(value as ScriptNode, source);
    if (template) templates.add(template);
    for (const [key, child] of Object.entries(value)) if (key !== 'loc') pending.push(child);
  }
  return [...templates].map(({ start, quasis = [] }) => {
    let text = '';
    for (const [index, part] of quasis.entries()) {
      if (index > 0 && isInsideDefinition(text)) {
        // Passing over what is filled in at run time could pass a change that breaks it.
        const message =
          'An interpolation inside a definition cannot be checked. Use a variable or a named fragment.';
        const locations = [locateOffset(file, source, start + text.length)];
        throw new ProblemError([{ code: 'DYNAMIC_OPERATION', message, locations }]);
      }
      text = text.padEnd(part.start - start) + source.slice(part.start, part.end);
    }
    return { text: text.replace(/\\([\\`$])/g, '$1'), start };
  });
}

/** Inside a string or a comment, an interpolation changes nothing that a check reads. */
function isInsideDefinition(before: string): boolean {
  const code = before.replace(/"""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|#.*\n/g, '');
  return !/["#]/.test(code) && code.split('{').length > code.split('}').length;
}

function templateOf(node: ScriptNode, source: string): ScriptNode | undefined {
  if (node.type === 'TemplateLiteral') {
    const isMarked = node.leadingComments?.some(({ value }) => value?.trim().toLowerCase() === 'graphql');
    return isMarked || source.startsWith('#graphql', node.start + 1) ? node : undefined;
  }
  const callee = node.tag ?? node.callee;
  const template = node.quasi ?? node.arguments?.[0];
  const isTagged = TAGS.has((callee?.property ?? callee)?.name ?? '');
  return isTagged && template?.type === 'TemplateLiteral' ? template : undefined;
}

function parseScript(file: string, source: string): unknown {
  const plugins: ParserPlugin[] = ['decorators-legacy', /\.[cm]?tsx?$/i.test(file) ? 'typescript' : 'flow'];
  // In a .ts file, <T>x is a cast.
  if (!/\.[cm]?ts$/i.test(file)) plugins.push('jsx');
  try {
    return parse(source, { sourceType: 'unambiguous', errorRecovery: true, plugins }).program;
  } catch (error) {
    const { message, pos = 0 } = error as Error & { pos?: number };
    throw new ProblemError([
      { code: 'INVALID_SCRIPT', message, locations: [locateOffset(file, source, pos)] },
    ]);
  }
}
