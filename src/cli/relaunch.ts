// Node reserves 10 GiB of address space for each Wasm memory, which `ulimit -v` refuses. The flag that ends this cannot
// be set once Node has started, so under such a limit a command runs itself again.
import { readFileSync } from 'node:fs';
import { NO_GUARD_PAGES } from '../runtime/wasm/heap.js';

const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function needsRelaunch(): boolean {
  if (process.platform !== 'linux' || [...process.execArgv, process.env.NODE_OPTIONS].join().includes(NO_GUARD_PAGES))
    return false;
  try {
    const isLimited = /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
    return isLimited && process.allowedNodeEnvironmentFlags.has(NO_GUARD_PAGES);
  } catch {
    // With no /proc, the solver's own refusal names the flag.
    return false;
  }
}

/** Resolves to the exit code. A signal that ends the command ends this process too. */
export async function relaunch(): Promise<number> {
  const { spawn } = await import('node:child_process');
  const args = process.argv.slice(1);
  // A shell passes `<(…)` as a descriptor, which has to be handed on.
  const kept = [0, 1, 2, ...args.flatMap((arg) => arg.match(/(?<=\/(?:dev|proc\/self)\/fd\/)\d+$/) ?? []).map(Number)];
  const stdio = Array.from({ length: Math.max(...kept) + 1 }, (_, fd) => (kept.includes(fd) ? fd : 'ignore'));
  const child = spawn(process.execPath, [NO_GUARD_PAGES, ...process.execArgv, ...args], { stdio });
  for (const signal of FORWARDED) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('exit', (code, signal) => {
      if (!signal) return resolve(code ?? 1);
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    });
  });
}
