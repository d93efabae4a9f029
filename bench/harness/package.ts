// The benchmarks measure the built package, not the sources.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Right from the child's bundle too, which also lies two folders down. */
export const ROOT: URL = new URL('../../', import.meta.url);
export const COMMAND: string = fileURLToPath(new URL('dist/node/longstep.js', ROOT));

export function loadPackage(
  index: string = new URL('dist/node/index.js', ROOT).href,
): Promise<typeof import('../../src/index.js')> {
  return import(index);
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'longstep-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
