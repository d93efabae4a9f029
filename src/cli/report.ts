// The text that `longstep` prints about problems and results.
import { exponential } from '../formats/sdpa/solution.js';
import type { DimacsErrors } from '../problem/types.js';
import type { Result } from '../solver/types.js';

/** The figures that `solve` and `check` share. */
export interface Figures {
  status: string;
  message: string;
  objective: number;
  dualObjective: number;
  objectiveError: number;
  errors: DimacsErrors;
  certificateError: number | null;
}

export function isAnswer(status: string): boolean {
  return ['optimal', 'optimal-value', 'primal-infeasible', 'dual-infeasible'].includes(status);
}

function table(rows: readonly (readonly [string, string])[]): string {
  return rows.map(([label, value]) => `${`${label}:`.padEnd(19)}${value}`).join('\n');
}

export function figuresText(figures: Figures): string {
  const { status, message, objective, dualObjective, objectiveError, errors, certificateError } = figures;
  const measures: [string, string][] =
    certificateError === null
      ? [
          ['objective', objective.toPrecision(10)],
          ['dual objective', dualObjective.toPrecision(10)],
          ['objective error', exponential(objectiveError, 1)],
          ['DIMACS errors', errors.map((error) => exponential(error, 1)).join(' ')],
        ]
      : [['certificate error', exponential(certificateError, 1)]];
  return table([['status', status], ['reason', message], ...measures]);
}

export function resultText(result: Result): string {
  const { method, iterations, backend, adapter, gpuShare, seconds } = result;
  const work = method === 'admm' ? 'projection' : 'Schur';
  const schur = seconds.schur > 0 ? ` (Schur matrices ${seconds.schur.toFixed(2)} s)` : '';
  const gpu = adapter === null ? '' : ` (${Math.round(100 * gpuShare)}% of ${work} flops on ${adapter})`;
  const effort = table([
    ['method', method],
    ['iterations', String(iterations)],
    ['backend', backend + gpu],
    ['time', `${seconds.solve.toFixed(2)} s${schur}`],
  ]);
  return `${figuresText(result)}\n${effort}`;
}
