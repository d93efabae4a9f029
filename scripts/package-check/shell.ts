import assert from 'node:assert/strict';
import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT: string = fileURLToPath(new URL('../..', import.meta.url));

/** The environment of a user's shell: without the settings and the PATH entries that `npm run` adds. */
function userEnvironment(): NodeJS.ProcessEnv {
  const added = /^(npm_(package|lifecycle|command|execpath|config_(local_prefix|loglevel))|INIT_CWD)/;
  const entries = Object.entries(process.env).filter(([name]) => !added.test(name));
  const PATH = (process.env.PATH ?? '').split(':').filter((folder) => !folder.endsWith('node_modules/.bin'));
  return { ...Object.fromEntries(entries), PATH: PATH.join(':') };
}

export function attempt(cwd: string, command: string, ...args: string[]): SpawnSyncReturns<string> {
  return spawnSync(command, args, { cwd, env: userEnvironment(), encoding: 'utf8', timeout: 600_000 });
}

/** Returns the standard output of a command that has to succeed. */
export function run(cwd: string, command: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  assert.equal(status, 0, `${[command, ...args].join(' ')} failed in ${cwd}:\n${error ?? ''}${stdout}${stderr}`);
  return stdout;
}

export async function step<T>(title: string, work: () => T | Promise<T>): Promise<T> {
  const began = performance.now();
  const result = await work();
  console.log(`ok  ${title} (${((performance.now() - began) / 1000).toFixed(0)} s)`);
  return result;
}
