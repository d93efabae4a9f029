// The iteration log, as the command and a verbose model print it.
import type { Iteration } from '../methods/types.js';
import type { BlockType, Problem } from '../problem/types.js';
import { counted } from './sdpa/lines.js';
import { exponential } from './sdpa/solution.js';

/** ADMM has no central path. */
const onPath = ({ method }: Iteration, cell: string): string => (method === 'admm' ? '-' : cell);

const COLUMNS: readonly (readonly [string, number, (iteration: Iteration) => string])[] = [
  ['iter', 4, (it) => String(it.iteration)],
  ['objective', 14, (it) => exponential(it.objective, 6)],
  ['dual obj', 14, (it) => exponential(it.dualObjective, 6)],
  ['p.res', 8, (it) => exponential(it.primalResidual, 1)],
  ['d.res', 8, (it) => exponential(it.dualResidual, 1)],
  ['gap', 8, (it) => exponential(it.gap, 1)],
  ['mu', 8, (it) => onPath(it, exponential(it.mu, 1))],
  ['step', 5, (it) => onPath(it, it.step.toFixed(2))],
  ['centr', 5, (it) => onPath(it, it.centrality.toFixed(2))],
  ['prec', 5, (it) => (it.precision === 'double-double' ? 'dd' : it.precision)],
  ['time', 7, (it) => it.seconds.toFixed(2)],
];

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

/** One line of the log, after the headings if it is the first. */
export function iterationLines(iteration: Iteration): string {
  const line = COLUMNS.map(([, width, cell]) => cell(iteration).padStart(width)).join(' ');
  if (iteration.iteration > 1) return line;
  return `${COLUMNS.map(([heading, width]) => heading.padStart(width)).join(' ')}\n${line}`;
}
