// CBF's power cones, Π xᵢ^wᵢ ≥ ‖the other entries‖ with weights that sum to 1. The dual cone has xᵢ/wᵢ for xᵢ.
// One with two weights and three entries is a block. Any other becomes a tree of those, and a second-order cone.
import type { ConicProgram, ConicSet } from '../../problem/conic/program.js';
import type { Scanner } from '../io/scanner.js';
import { endLine, lastNumber, requireContent, wholeNumber } from './lines.js';

/** A cone whose coordinates, from `first` on, were declared free, and are still to be confined. */
export interface LongPowerCone {
  readonly first: number;
  readonly size: number;
  readonly weights: readonly number[];
  readonly isDual: boolean;
}

/** `factor` times a row or a variable of the program. */
interface Entry {
  readonly isRow: boolean;
  readonly index: number;
  readonly factor: number;
}

function total(weights: readonly number[]): number {
  return weights.reduce((sum, weight) => sum + weight, 0);
}

/** POWCONES or POW*CONES, from its header on: the weights of each kind of cone. */
export async function readWeights(scanner: Scanner, keyword: string): Promise<number[][]> {
  const count = wholeNumber(scanner, `the number of cones of ${keyword}`, 0);
  const declared = lastNumber(scanner, `the number of weights of ${keyword}`, 0);
  const kinds: number[][] = [];
  for (let k = 0; k < count; k++) {
    const what = `the number of weights of cone @${k} in ${keyword}`;
    await requireContent(scanner, what);
    const weights: number[] = [];
    for (const length = lastNumber(scanner, what, 1); weights.length < length; ) {
      const name = `weight ${weights.length + 1} of cone @${k} in ${keyword}`;
      await requireContent(scanner, name);
      const weight = scanner.number(name);
      if (!(weight > 0)) throw scanner.error(`${name} must be positive, not ${weight}`);
      endLine(scanner, name);
      weights.push(weight);
    }
    const sum = total(weights);
    if (weights.length > 1 && !weights.every((weight) => weight / sum > Number.EPSILON)) {
      throw scanner.error(`the weights of cone @${k} in ${keyword} differ by more than doubles can hold`, 'limit');
    }
    kinds.push(weights.map((weight) => weight / sum));
  }
  const found = total(kinds.map(({ length }) => length));
  if (found !== declared) throw scanner.error(`${keyword} declares ${declared} weights, but its cones have ${found}`);
  return kinds;
}

/** The constraints that are added to a program, and the free variables that they need. */
class Additions {
  readonly cones: ConicSet[] = [];
  readonly entries: Entry[] = [];
  variables = 0;

  constructor(private readonly firstVariable: number) {}

  confine({ first, size, weights, isDual }: LongPowerCone, isRow: boolean): void {
    const all = Array.from({ length: size }, (_, i): Entry => {
      return { isRow, index: first + i, factor: isDual && i < weights.length ? 1 / weights[i] : 1 };
    });
    const [heads, tail] = [all.slice(0, weights.length), all.slice(weights.length)];
    if (tail.length === 0) this.add({ type: 'nonnegative', size }, heads);
    else if (heads.length > 1 && tail.length === 1) this.bound(heads, weights, tail[0]);
    else this.add({ type: 'second-order', size: 1 + tail.length }, [this.meanOf(heads, weights), ...tail]);
  }

  private add(cone: ConicSet, entries: readonly Entry[]): void {
    this.cones.push(cone);
    for (const entry of entries) this.entries.push(entry);
  }

  private meanOf(heads: readonly Entry[], weights: readonly number[]): Entry {
    if (heads.length === 1) return heads[0];
    const mean = { isRow: false, index: this.firstVariable + this.variables++, factor: 1 };
    this.bound(heads, weights, mean);
    return mean;
  }

  /** Keeps |below| under the weighted geometric mean of two or more entries. */
  private bound(heads: readonly Entry[], weights: readonly number[], below: Entry): void {
    const half = heads.length >> 1;
    const left = this.meanOf(heads.slice(0, half), weights.slice(0, half));
    const right = this.meanOf(heads.slice(half), weights.slice(half));
    this.add({ type: 'power', size: 3, alpha: total(weights.slice(0, half)) / total(weights) }, [left, right, below]);
  }
}

/** The program with the constraints that its long power cones stand for. */
export function withPowerCones(
  program: ConicProgram,
  ofVariables: readonly LongPowerCone[],
  ofRows: readonly LongPowerCone[],
): ConicProgram {
  if (ofVariables.length + ofRows.length === 0) return program;
  const added = new Additions(program.cost.length);
  for (const cone of ofVariables) added.confine(cone, false);
  for (const cone of ofRows) added.confine(cone, true);
  const rows = program.constant.length;
  const constant = new Float64Array(rows + added.entries.length);
  constant.set(program.constant);
  const [row, column, value] = [Array.from(program.A.row), Array.from(program.A.column), Array.from(program.A.value)];
  const moved = new Map<number, { to: number; factor: number }>();
  added.entries.forEach(({ isRow, index, factor }, at) => {
    if (isRow) {
      moved.set(index, { to: rows + at, factor });
      constant[rows + at] = factor * constant[index];
      return;
    }
    row.push(rows + at);
    column.push(index);
    value.push(factor);
  });
  row.forEach((from, e) => {
    const { to, factor } = moved.get(from) ?? { to: from, factor: 1 };
    row[e] = to;
    value[e] *= factor;
  });
  const cost = new Float64Array(program.cost.length + added.variables);
  cost.set(program.cost);
  return {
    ...program,
    variables:
      added.variables > 0 ? [...program.variables, { type: 'free', size: added.variables }] : program.variables,
    constraints: [...program.constraints, ...added.cones],
    cost,
    constant,
    A: { row: Int32Array.from(row), column: Int32Array.from(column), value: Float64Array.from(value) },
  };
}
