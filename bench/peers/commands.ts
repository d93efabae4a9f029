// Programs as a user would run them: at their default tolerances, from an SDPA file, and writing no solution.
import { worstError } from '../../src/problem/measures/dimacs.js';
import { numberAfter, runProcess } from '../harness/process.js';
import type { Settings } from '../harness/settings.js';
import { runSdpa } from './sdpa.js';

export interface Timed {
  readonly seconds: number;
  readonly objective: number;
  readonly status?: string;
  /** The worst DIMACS error, as the program reports it. */
  readonly error: number;
}

export interface Task {
  readonly file: string;
  readonly folder: string;
  readonly settings: Settings;
}

export type Command = (task: Task) => Promise<Timed>;

/** Where SDPA says `pdOPT`, its own measures are within this. */
const SDPA_TOLERANCE = 1e-7;

export function longstepCommand(node: string, script: string): Command {
  return async ({ file, folder, settings }) => {
    const threads = settings.threads ? ['--threads', `${settings.threads}`] : [];
    const { stdout, seconds } = await runProcess(node, [script, 'solve', file, '--json', ...threads], settings, folder);
    const { status, objective, errors, certificateError } = JSON.parse(stdout);
    return { seconds, status, objective, error: certificateError ?? worstError(errors ?? [Number.NaN]) };
  };
}

export const csdpCommand: Command = async ({ file, folder, settings }) => {
  const { stdout, seconds } = await runProcess('csdp', [file], settings, folder);
  const errors = /DIMACS error measures: (.*)/.exec(stdout)?.[1].trim().split(/\s+/).map(Number) ?? [Number.NaN];
  return { seconds, objective: numberAfter(stdout, 'Dual objective value:'), error: worstError(errors) };
};

export const sdpaCommand: Command = async ({ file, folder, settings }) => {
  const { stdout, seconds } = await runSdpa(file, folder, settings);
  const status = /phase\.value\s*=\s*(\w+)/.exec(stdout)?.[1];
  const timed = { seconds, status, objective: numberAfter(stdout, 'objValPrimal =') };
  if (status === 'pdOPT') return { ...timed, error: SDPA_TOLERANCE };
  // In a run of its own, so that SDPA's time does not include measuring them.
  const { stdout: report } = await runSdpa(file, folder, settings, { printErrors: true });
  return { ...timed, error: worstError([1, 2, 3, 4, 5, 6].map((k) => numberAfter(report, `err${k} =`))) };
};

const DSDP_ERRORS = [
  'P Infeasible:',
  'Minimal P Eigenvalue:',
  'D Infeasible:',
  'Minimal D Eigenvalue:',
  'Relative P - D Objective values:',
  'Relative X Dot S:',
];

export const dsdpCommand: Command = async ({ file, folder, settings }) => {
  const { stdout, seconds } = await runProcess('dsdp5', [file], settings, folder);
  const error = worstError(DSDP_ERRORS.map((label) => numberAfter(stdout, label)));
  return { seconds, objective: -numberAfter(stdout, 'DSDP Solution:'), error };
};
