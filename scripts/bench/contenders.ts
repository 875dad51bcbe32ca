import { fileURLToPath } from 'node:url';

export interface Launch {
  supergraphFile: string;
  port: number;
  /** Where to write CPU profiles, if they are wanted. */
  profileFolder?: string;
}

/** A gateway to measure. Its command must be the one process that answers at 127.0.0.1:PORT/graphql. */
export interface Contender {
  name: string;
  command(launch: Launch): string[];
}

const compiled = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const contenders: Contender[] = [
  {
    name: 'weft',
    command: ({ supergraphFile, port, profileFolder }) => [
      process.execPath,
      ...(profileFolder ? ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`] : []),
      compiled('../../gateway/cli/main.js'),
      ...['serve', '--supergraph', supergraphFile, '--port', String(port)],
    ],
  },
  {
    name: 'apollo',
    command: ({ supergraphFile, port }) => [
      process.execPath,
      compiled('./apollo-gateway.js'),
      supergraphFile,
      String(port),
    ],
  },
];
