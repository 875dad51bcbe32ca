import { type DocumentNode, GraphQLError, Kind, parse, visit } from 'graphql';
import { fetchText } from '../config/fetch-text.ts';
import { displayUrl, isHttpUrl } from '../config/http-url.ts';
import { locateOffset, ProblemError } from '../config/problem.ts';
import { readText } from '../config/read-text.ts';
import { WeftError } from '../config/weft-error.ts';

/** Reads a supergraph from a file or a URL, and refuses what plainly is something else. */
export async function readSupergraph(source: string): Promise<{ sdl: string; subgraphNames: string[] }> {
  const name = isHttpUrl(source) ? displayUrl(source) : source;
  const sdl = isHttpUrl(source) ? await download(source) : await readText(source);
  const notComposed = `${name} is not a supergraph schema. Make one with: weft compose --output supergraph.graphql`;
  if (/\.ya?ml$/i.test(name) && /^subgraphs:/m.test(sdl)) throw new WeftError(notComposed);
  const subgraphNames = listSubgraphs(parseFile(name, sdl));
  if (subgraphNames.length === 0) throw new WeftError(notComposed);
  return { sdl, subgraphNames };
}

/** Parses GraphQL text. A syntax error names the file and shows the line. */
export function parseFile(file: string, text: string): DocumentNode {
  try {
    return parse(text, { noLocation: true });
  } catch (error) {
    if (!(error instanceof GraphQLError))
      throw new WeftError(`Cannot parse ${file}: ${(error as Error).message}`);
    const locations = [locateOffset(file, text, error.positions?.[0] ?? 0)];
    throw new ProblemError([{ code: 'INVALID_GRAPHQL', message: error.message, locations }]);
  }
}

async function download(url: string): Promise<string> {
  const { status, text } = await fetchText(url);
  if (status !== 200) throw new WeftError(`Cannot fetch ${displayUrl(url)}: HTTP ${status}`);
  return text;
}

/** The names given by `@join__graph`, whatever prefix the supergraph links the join specification under. */
function listSubgraphs(document: DocumentNode): string[] {
  const names: string[] = [];
  visit(document, {
    ObjectTypeDefinition: () => false,
    Directive(directive) {
      if (!directive.name.value.endsWith('__graph')) return;
      const value = directive.arguments?.find(({ name }) => name.value === 'name')?.value;
      if (value?.kind === Kind.STRING) names.push(value.value);
    },
  });
  return names;
}
