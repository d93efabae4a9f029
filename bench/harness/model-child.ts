// Builds one model with the built package, in a process of its own, and prints a `ModelCost` as JSON.
import { MODELS } from './models.js';
import { ROOT } from './package.js';

export interface ModelCost {
  readonly size: string;
  /** How many numbers the problem's C, A and b hold. */
  readonly numbers: number;
  readonly seconds: number;
  readonly peakBytes: number;
  /** By how much building raised the peak. */
  readonly addedBytes: number;
}

const INDICES = ['block', 'row', 'col'];

function numbersIn(data: unknown): number {
  if (typeof data === 'number') return 1;
  if (data instanceof Float64Array) return data.length;
  return Object.entries(data ?? {}).reduce(
    (sum, [key, part]) => sum + (INDICES.includes(key) ? 0 : numbersIn(part)),
    0,
  );
}

const peak = (): number => 1024 * process.resourceUsage().maxRSS;
const library: typeof import('../../src/model/index.js') = await import(new URL('dist/node/model.js', ROOT).href);
const { size, build } = MODELS[process.argv[2]](Number(process.argv[3]));
const [before, began] = [peak(), performance.now()];
const model = new library.Model();
build(library, model);
const { C, A, b } = model.toProblem();
const [seconds, peakBytes] = [(performance.now() - began) / 1000, peak()];
const cost: ModelCost = { size, numbers: numbersIn([C, A, b]), seconds, peakBytes, addedBytes: peakBytes - before };
console.log(JSON.stringify(cost));
