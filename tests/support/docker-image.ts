import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { DockerfileParser } from 'dockerfile-ast';
import { checkout, scratchFolder } from './child-process.ts';

interface Image {
  /** Stands for /app. */
  folder: string;
  env: Record<string, string>;
  entrypoint: string[];
  user?: string;
}

/** Lays out what a Dockerfile stage copies, with the built checkout standing in for the stages it copies from. */
export function layOutImage(target: string): Image {
  const image: Image = { folder: scratchFolder(), env: {}, entrypoint: [] };
  for (const instruction of instructionsOf(target)) {
    const words = instruction.getArguments().map((argument) => argument.getValue());
    const keyword = instruction.getKeyword();
    if (keyword === 'ENV') Object.assign(image.env, Object.fromEntries(words.map((word) => word.split('='))));
    if (keyword === 'ENTRYPOINT') image.entrypoint = JSON.parse(words.join(' '));
    if (keyword === 'USER') image.user = words[0];
    if (keyword === 'COPY') {
      const source = words[0].replace(/^\/app\//, '');
      const destination = join(image.folder, words[1], words[1].endsWith('/') ? source : '');
      mkdirSync(join(destination, '..'), { recursive: true });
      if (source === 'node_modules') symlinkSync(join(checkout, source), destination);
      else cpSync(join(checkout, source), destination, { recursive: true });
    }
  }
  return image;
}

function instructionsOf(target: string) {
  const all = DockerfileParser.parse(readFileSync(join(checkout, 'Dockerfile'), 'utf8')).getInstructions();
  const stages = new Map<string, typeof all>();
  let stage: typeof all = [];
  for (const instruction of all) {
    if (instruction.getKeyword() === 'FROM') {
      const [parent, , name] = instruction.getArguments().map((argument) => argument.getValue());
      stage = [...(stages.get(parent) ?? [])];
      stages.set(name, stage);
    } else stage.push(instruction);
  }
  const instructions = stages.get(target);
  if (!instructions) throw new Error(`The Dockerfile has no stage named ${target}.`);
  return instructions;
}
