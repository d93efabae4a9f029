import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

const POLL_MILLISECONDS = 50;
/** A run this long is steady enough as it is. */
export const UNREPEATED_SECONDS = 30;
/** These would keep OpenBLAS from choosing the processor's own kernels, or have Node parse certificates as it starts. */
const HANDICAPS = ['OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE', 'NODE_EXTRA_CA_CERTS'];

export interface Limits {
  readonly threads?: number;
  /** Seconds after which the process is killed. */
  readonly limit: number;
}

export interface Finished {
  readonly stdout: string;
  readonly code: number | null;
  readonly seconds: number;
  /** Null if the process was too short to be seen, or the system does not tell. */
  readonly peakBytes: number | null;
  /** When the first output that matches `pattern` arrived, in seconds from the start. */
  timeOf(pattern: RegExp): number;
}

/** A run that gave no figures. Its message stands in the table in their place. */
export class NoResult extends Error {}

function environment(threads: number): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !HANDICAPS.includes(name));
  return { ...Object.fromEntries(inherited), OPENBLAS_NUM_THREADS: `${threads}`, OMP_NUM_THREADS: `${threads}` };
}

function peakOf(pid: number | undefined): number | null {
  try {
    return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) || null;
  } catch {
    return null;
  }
}

/** Runs a program to its end. One that is missing, killed, or fails without output gives `NoResult`. */
export function runProcess(command: string, args: string[], limits: Limits, cwd?: string): Promise<Finished> {
  const { threads = availableParallelism(), limit } = limits;
  const began = performance.now();
  const elapsed = (): number => (performance.now() - began) / 1000;
  const child = spawn(command, args, { cwd, env: environment(threads), stdio: ['ignore', 'pipe', 'pipe'] });
  const chunks: { text: string; time: number }[] = [];
  let stderr = '';
  let peakBytes: number | null = null;
  child.stdout.on('data', (data) => chunks.push({ text: String(data), time: elapsed() }));
  child.stderr.on('data', (data) => {
    stderr += data;
  });
  const poll = setInterval(() => {
    peakBytes = peakOf(child.pid) ?? peakBytes;
    if (elapsed() > limit) child.kill('SIGKILL');
  }, POLL_MILLISECONDS);

  return new Promise<Finished>((resolve, reject) => {
    child.on('error', () => reject(new NoResult(`missing: ${command} is not installed`)));
    child.on('close', (code, signal) => {
      const stdout = chunks.map(({ text }) => text).join('');
      const timeOf = (pattern: RegExp): number => chunks.find(({ text }) => pattern.test(text))?.time ?? Number.NaN;
      if (child.killed) reject(new NoResult(`over ${limit} s`));
      else if (signal || (code && !stdout))
        reject(new NoResult(`failed: ${signal ?? stderr.trim().split('\n').at(-1)}`));
      else resolve({ stdout, code, seconds: elapsed(), peakBytes, timeOf });
    });
  }).finally(() => clearInterval(poll));
}

/** The result, or else why there is none. */
export async function attempt<T>(work: () => Promise<T>): Promise<T | string> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof NoResult) return error.message;
    throw error;
  }
}

/** The run with the median time. */
export async function medianRun<T extends { seconds: number }>(runs: number, run: () => Promise<T>): Promise<T> {
  const results = [await run()];
  while (results.length < runs && results[0].seconds < UNREPEATED_SECONDS) results.push(await run());
  return results.sort((a, b) => a.seconds - b.seconds)[(results.length - 1) >> 1];
}

/** The number after the last match of `label` in a program's output, or NaN. */
export function numberAfter(output: string, label: string): number {
  return Number([...output.matchAll(new RegExp(`${label}\\s*([-+.\\deE]+)`, 'g'))].at(-1)?.[1]);
}
