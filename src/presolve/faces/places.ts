// Z, place by place, as an affine function of y.
import { CONSTANT } from '../../linalg/exact/elimination.js';
import { type ExactVector, Rational } from '../../linalg/exact/rational.js';
import { type Columns, columnsOf } from '../../problem/columns.js';
import { splitFactors } from '../../problem/factors.js';
import { forEachEntry, isMatrix, type PackedProblem } from '../../problem/packed.js';
import {
  diagonalPosition,
  forEachDiagonal,
  isCurved,
  lineCount,
  lowerLine,
  Numbering,
  positionsOn,
  upperLine,
  type Weights,
} from './lines.js';

/** Z at the place is `cost` − Σ values[e] y[constraints[e]]. */
export interface PlaceColumn {
  readonly cost: number;
  readonly constraints: Int32Array;
  readonly values: Float64Array;
}

/** Two lines whose diagonal entries satisfy Z[first] + ratio × Z[second] = 0 for every y, so that both are zero. */
export interface OppositeLines {
  readonly first: number;
  readonly second: number;
  readonly ratio: number;
}

export class Places extends Numbering {
  /** How many constraints each line has on its diagonal. */
  readonly diagonalUsers: Int32Array;
  /** The unknowns that are alone on the diagonal of some curved line. */
  readonly hasOwnDiagonal: Uint8Array;
  /** The lines that a factored constraint touches. Their entries are not known exactly, so they are never cut. */
  readonly isOpaque: Uint8Array;
  /** Opposite lines of which one is curved. */
  readonly opposites: OppositeLines[] = [];
  /** The places at which Z is zero: those of free variables, and one of each opposite pair of nonnegative entries. */
  readonly equations: number[] = [];
  private readonly twins = new Map<number, readonly [place: number, ratio: number]>();
  private readonly columns: Columns[] = [];
  private readonly used: number[][][] = [];

  constructor(readonly problem: PackedProblem) {
    super(problem.blocks);
    this.diagonalUsers = new Int32Array(this.lines);
    this.isOpaque = new Uint8Array(this.lines);
    this.hasOwnDiagonal = new Uint8Array(problem.b.length);
    const lastUser = new Int32Array(this.lines);
    const [lead, mix] = [new Float64Array(this.lines), new Float64Array(this.lines)];
    problem.blocks.forEach((block, k) => {
      const first = this.firstLine[k];
      if (block.type === 'free') {
        for (let p = 0; p < block.size; p++) this.equations.push(this.firstPlace[k] + p);
        return;
      }
      for (const vector of splitFactors(block).factors?.vectors ?? []) {
        for (let at = 0; at < vector.length; at++) if (vector[at] !== 0) this.isOpaque[first + (at % block.size)] = 1;
      }
      forEachDiagonal(block, (i, line, value) => {
        if (this.diagonalUsers[first + line]++ === 0) lead[first + line] = value;
        lastUser[first + line] = i;
        mix[first + line] += Math.sqrt(i + 2) * value;
      });
      for (let line = 0; line < lineCount(block); line++) {
        mix[first + line] += Math.PI * block.cost[diagonalPosition(block, line)];
        if (this.diagonalUsers[first + line] === 1 && isCurved(block)) this.hasOwnDiagonal[lastUser[first + line]] = 1;
      }
    });
    this.findOpposites(lead, mix);
  }

  column(place: number): PlaceColumn {
    const k = this.blockOfPlace(place);
    const [block, p] = [this.problem.blocks[k], place - this.firstPlace[k]];
    const { rest } = splitFactors(block);
    if (rest.rows.kind === 'dense') {
      const all = Float64Array.from(rest.rows.values, (values) => values[p]);
      const constraints = rest.rows.constraints.filter((_, r) => all[r] !== 0);
      return { cost: block.cost[p], constraints, values: all.filter((value) => value !== 0) };
    }
    this.columns[k] ??= columnsOf(rest);
    const { start, constraint, value } = this.columns[k];
    const [from, to] = [start[p], start[p + 1]];
    return { cost: block.cost[p], constraints: constraint.subarray(from, to), values: value.subarray(from, to) };
  }

  /** The data at a place: that of each constraint, and C's as the constant. */
  exactColumn(place: number): ExactVector {
    const { cost, constraints, values } = this.column(place);
    const entries: ExactVector = new Map(cost === 0 ? [] : [[CONSTANT, Rational.of(cost)]]);
    for (const [e, i] of constraints.entries()) entries.set(i, Rational.of(values[e]));
    return entries;
  }

  /** How many constraints use each position of block k, up to 2. */
  users(k: number): Uint8Array {
    const { rows, cost } = splitFactors(this.problem.blocks[k]).rest;
    const users = new Uint8Array(cost.length);
    const count = (position: number): void => {
      if (users[position] < 2) users[position]++;
    };
    for (let r = 0; r < rows.constraints.length; r++) forEachEntry(rows, r, count);
    return users;
  }

  /** The positions on a line at which C or some constraint's entries have a nonzero. */
  usedOn(line: number): number[] {
    const k = this.blockOfLine(line);
    this.used[k] ??= this.findUsed(k);
    return this.used[k][line - this.firstLine[k]];
  }

  /** Moves each negative weight on a nonnegative entry to its opposite, where it is positive. */
  inCone(combination: Weights): Weights {
    const moved: Weights = new Map();
    for (const [place, weight] of combination) {
      const [at, ratio] = (weight < 0 && this.twins.get(place)) || [place, -1];
      moved.set(at, (moved.get(at) ?? 0) - ratio * weight);
    }
    return moved;
  }

  private findUsed(k: number): number[][] {
    const [block, users] = [this.problem.blocks[k], this.users(k)];
    const { cost } = block;
    const isUsed = (p: number): boolean => users[p] > 0 || cost[p] !== 0;
    if (!isMatrix(block))
      return Array.from({ length: lineCount(block) }, (_, line) => positionsOn(block, line).filter(isUsed));
    const used = Array.from({ length: block.size }, (): number[] => []);
    for (let p = 0; p < cost.length; p++) {
      if (!isUsed(p)) continue;
      const upper = upperLine(block, p);
      for (const line of new Set([upper, lowerLine(block, p, upper)])) used[line].push(p);
    }
    return used;
  }

  /** Proportional diagonals have the same `mix` over `lead`, up to rounding. */
  private findOpposites(lead: Float64Array, mix: Float64Array): void {
    const waiting = [new Map<number, number>(), new Map<number, number>()];
    for (let second = 0; second < this.lines; second++) {
      if (this.diagonalUsers[second] === 0 || this.isOpaque[second]) continue;
      const key = Math.fround(mix[second] / lead[second]);
      const same = waiting[lead[second] > 0 ? 0 : 1];
      const other = waiting[lead[second] > 0 ? 1 : 0];
      const first = other.get(key);
      if (first === undefined || !this.areOpposite(first, second)) {
        same.set(key, second);
        continue;
      }
      other.delete(key);
      const ratio = -lead[first] / lead[second];
      if ([first, second].some((line) => this.blocks[this.blockOfLine(line)].type !== 'nonnegative')) {
        this.opposites.push({ first, second, ratio });
        continue;
      }
      this.equations.push(this.diagonalPlace(first));
      this.twins.set(this.diagonalPlace(first), [this.diagonalPlace(second), ratio]);
    }
  }

  private areOpposite(first: number, second: number): boolean {
    const [p, q] = [first, second].map((line) => this.column(this.diagonalPlace(line)));
    if (p.constraints.length !== q.constraints.length) return false;
    const [leadP, leadQ] = [p.values[0], q.values[0]];
    const agree = (u: number, v: number): boolean =>
      leadP === -leadQ
        ? u === -v
        : u * leadQ === v * leadP &&
          Rational.of(u)
            .times(Rational.of(leadQ))
            .minus(Rational.of(v).times(Rational.of(leadP))).sign === 0;
    return (
      agree(p.cost, q.cost) && p.values.every((u, e) => p.constraints[e] === q.constraints[e] && agree(u, q.values[e]))
    );
  }
}
