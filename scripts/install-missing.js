// Plain JavaScript, because it runs before the compiler is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const packagesIn = (lockFile) =>
  existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : {};

// npm writes its record of node_modules last, so an interrupted install counts as missing.
const installed = packagesIn('node_modules/.package-lock.json');
const isComplete =
  Object.keys(installed).length > 0 &&
  Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );

if (!isComplete) {
  console.error('Installing dependencies...');
  // The flags override what an outer `npm install --global` or `npm pack --dry-run` hands down.
  const install = 'npm install --include=dev --no-save --ignore-scripts --global=false --dry-run=false';
  const { status } = spawnSync(`${install} --loglevel=error --no-audit --no-fund`, {
    shell: true,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  process.exitCode = status ?? 1;
}
