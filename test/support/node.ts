import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** What Node prints when run with these arguments. Within the checkout, 'longstep' is the built package. */
export async function runNode(args, cwd = ROOT) {
  return (await promisify(execFile)(process.execPath, args, { cwd, timeout: 100_000 })).stdout;
}
