import { applyContract } from '../composition/apply-contract.ts';
import { type Composition, composeSubgraphs } from '../composition/compose-subgraphs.ts';
import { loadSubgraphs } from '../composition/load-subgraphs.ts';
import { formatProblem, ProblemError, problemsOf } from '../config/problem.ts';
import { writeOutput } from './write-output.ts';

interface ComposeOptions {
  config: string;
  output?: string;
  format: 'plain' | 'json';
  includeTag?: string[];
  excludeTag?: string[];
}

export async function compose({
  config,
  output,
  format,
  includeTag = [],
  excludeTag = [],
}: ComposeOptions): Promise<void> {
  const composition = await loadSubgraphs(config)
    .then(composeSubgraphs)
    .then((composed) => {
      if (composed.supergraph === null || includeTag.length + excludeTag.length === 0) return composed;
      return {
        ...composed,
        supergraph: applyContract(composed.supergraph, { include: includeTag, exclude: excludeTag }),
      };
    })
    .catch(failedToLoad);
  const { supergraph, errors, hints } = composition;
  if (format === 'json') {
    await writeOutput(`${JSON.stringify(composition, null, 2)}\n`, supergraph === null ? undefined : output);
    if (supergraph === null) process.exitCode = 1;
    return;
  }
  if (supergraph === null) throw new ProblemError(errors);
  for (const hint of hints) console.error(`Hint ${formatProblem(hint)}`);
  await writeOutput(supergraph, output);
}

function failedToLoad(error: unknown): Composition {
  const errors = problemsOf(error);
  return { supergraph: null, errors, hints: [] };
}
