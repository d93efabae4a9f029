// From a checkout to the archive that npm would publish.
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ROOT, run } from './shell.js';

const BROWSER_BUDGET_BYTES = 380_000;
const NOT_CLONED = new Set(['.git', '.cache', 'node_modules', 'dist', 'generated']);

/** Makes a repository of the working tree, so that changes not yet committed are checked too. */
export function commitCopy(folder: string): string {
  for (const name of readdirSync(ROOT).filter((name) => !NOT_CLONED.has(name))) {
    cpSync(join(ROOT, name), join(folder, name), {
      recursive: true,
      filter: (path) => !NOT_CLONED.has(basename(path)),
    });
  }
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '--all');
  run(folder, 'git', '-c', 'user.name=check', '-c', 'user.email=check@example.invalid', 'commit', '-m', 'Check');
  return folder;
}

export function startFresh(clone: string): void {
  // The Lovász number of the Petersen graph is 4.
  assert.match(run(clone, 'npm', 'start'), /status: optimal.*Lovász number: (4\.00000|3\.99999)/s);
}

export function pack(clone: string, destination: string): string {
  const lines = run(clone, 'npm', 'pack', '--pack-destination', destination).trim().split('\n');
  return join(destination, lines[lines.length - 1]);
}

export function checkMetadata(archive: string): void {
  run(ROOT, 'npx', 'publint', 'run', archive, '--strict');
  run(ROOT, 'npx', 'attw', archive, '--profile', 'esm-only');
}

export function checkBrowserLibrary(clone: string): void {
  const folder = join(clone, 'dist', 'browser');
  const files = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
  for (const text of files) assert.doesNotMatch(text, /["'`]node:|\bimport\(|\brequire\(/);
  const bytes = files.reduce((sum, text) => sum + gzipSync(text).length, 0);
  console.log(`    dist/browser is ${(bytes / 1000).toFixed(1)} kB gzipped`);
  assert.ok(bytes < BROWSER_BUDGET_BYTES, `The browser library must stay under ${BROWSER_BUDGET_BYTES} bytes gzipped`);
}
