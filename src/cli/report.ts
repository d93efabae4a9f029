// The text that `longstep` prints about problems and results.
import { counted } from '../formats/sdpa/lines.js';
import { exponential } from '../formats/sdpa/solution.js';
import type { BlockType, DimacsErrors, Problem } from '../problem/types.js';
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

export function describeProblem({ blocks, b }: Problem): string {
  const kinds = new Map<BlockType, { count: number; largest: number }>();
  for (const { type, size } of blocks) {
    const { count = 0, largest = 0 } = kinds.get(type) ?? {};
    kinds.set(type, { count: count + 1, largest: Math.max(largest, size) });
  }
  const parts = [...kinds].map(([type, { count, largest }]) => {
    return `${counted(count, `${type} block`)} of size ${count > 1 ? 'up to ' : ''}${largest}`;
  });
  return [counted(b.length, 'constraint'), ...parts].join(', ');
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
  const { iterations, backend, adapter, gpuShare, seconds } = result;
  const gpu = adapter === null ? '' : ` (${Math.round(100 * gpuShare)}% of Schur flops on ${adapter})`;
  const effort = table([
    ['iterations', String(iterations)],
    ['backend', backend + gpu],
    ['time', `${seconds.solve.toFixed(2)} s (Schur matrices ${seconds.schur.toFixed(2)} s)`],
  ]);
  return `${figuresText(result)}\n${effort}`;
}
