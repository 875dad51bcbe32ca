import { readText } from '../config/read-text.ts';
import { explainOperation } from '../pipeline/explain-operation.ts';
import { parseFile, readSupergraph } from './read-supergraph.ts';

interface PlanOptions {
  supergraph: string;
  operationName?: string;
}

export async function plan(operationFile: string, { supergraph, operationName }: PlanOptions): Promise<void> {
  const { sdl } = await readSupergraph(supergraph);
  const query = await readText(operationFile);
  parseFile(operationFile, query);
  console.log((await explainOperation(sdl, { file: operationFile, query }, operationName)).trimEnd());
}
