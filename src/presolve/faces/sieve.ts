// The face of X by sign patterns (Zhu, Pataki and Tran-Dinh, 2019). A constraint that is definite on the lines that it
// touches, with b = 0, forces them to zero. With b of the other sign it is a contradiction. Once lines are cut, only the
// constraints that touch them are looked at again, and only if their diagonals have one sign.
import { type FactorTerm, splitFactors, termsOf } from '../../problem/factors.js';
import { forEachEntry, isMatrix, type PackedProblem, triangle } from '../../problem/packed.js';
import { type Definiteness, definiteness, type EntryList } from './definite.js';
import { addWeights, type Chain, forEachDiagonal, lowerLine, Numbering, type Round, upperLine } from './lines.js';

/** The order of the leading submatrix that is tested before the whole. */
const CORNER = 8;

export interface Sieved extends Chain {
  /** If there is no round: the constraints with b = 0 that may be semidefinite and singular, with their signs. */
  readonly borderline: readonly (readonly [constraint: number, sign: number])[];
}

/** `weight` times the constraint is definite on `lines`, and its largest entry is about 1. */
interface Finding {
  readonly weight: number;
  readonly lines: number[] | 'borderline';
}

/** A constraint's row in one block. */
interface Part {
  readonly block: number;
  readonly row: number;
  readonly isFactored: boolean;
}

class Sieve {
  readonly numbering: Numbering;
  readonly isCut: Uint8Array;
  /** How many diagonal entries of each sign a constraint has left. A free variable counts as one of each. */
  private readonly positive: Int32Array;
  private readonly negative: Int32Array;
  private parts?: Part[][];
  /** For each line, the constraints that touch it, each followed by the sign of its diagonal entry there. */
  private users?: number[][];

  constructor(private readonly problem: PackedProblem) {
    this.numbering = new Numbering(problem.blocks);
    this.isCut = new Uint8Array(this.numbering.lines);
    this.positive = new Int32Array(problem.b.length);
    this.negative = new Int32Array(problem.b.length);
    for (const block of problem.blocks) {
      forEachDiagonal(block, (i, _, value) => {
        if (value > 0 || block.type === 'free') this.positive[i]++;
        if (value < 0 || block.type === 'free') this.negative[i]++;
      });
    }
  }

  /** The constraints with b = 0 that could be definite before any line is cut. */
  firstSuspects(): number[] {
    const { blocks, b } = this.problem;
    const factored = new Set(blocks.flatMap((block) => Array.from(splitFactors(block).factors?.constraints ?? [])));
    return Array.from(b.keys()).filter(
      (i) => b[i] === 0 && (this.positive[i] + this.negative[i] > 0 || factored.has(i)),
    );
  }

  examine(i: number): Finding | null {
    if (this.positive[i] > 0 && this.negative[i] > 0) return null;
    const b = this.problem.b[i];
    let sign = Math.sign(this.positive[i] - this.negative[i]);
    if (sign * b > 0) return null;
    this.parts ??= this.findParts();
    const lines: number[] = [];
    let [largest, isBorderline] = [0, false];
    for (const part of this.parts[i]) {
      const first = this.numbering.firstLine[part.block];
      if (part.isFactored) {
        // Terms whose weights have one sign are semidefinite. If each has one line left they are diagonal.
        for (const { weight, vector } of this.termsOf(part)) {
          const own = this.linesLeft(part.block, vector);
          if (own.length === 0) continue;
          sign ||= Math.sign(weight);
          if (sign * weight < 0 || sign * b > 0) return null;
          isBorderline ||= own.length > 1;
          lines.push(first + own[0]);
          largest = vector.reduce((most, value) => Math.max(most, sign * weight * value * value), largest);
        }
        continue;
      }
      // A matrix whose corner is not definite is not definite, so most long rows need not be read.
      const block = this.problem.blocks[part.block];
      const ends =
        block.size > 2 * CORNER && isMatrix(block) ? [triangle(CORNER), block.cost.length] : [block.cost.length];
      let entries: EntryList = { positions: [], values: [] };
      let found: Definiteness = [];
      for (const end of ends) {
        if (typeof found === 'string') break;
        entries = this.entriesLeft(part, sign, end);
        found = definiteness(block, entries);
      }
      if (found === 'indefinite') return null;
      if (found === 'borderline') isBorderline = true;
      else for (const line of found) lines.push(first + line);
      largest = entries.values.reduce((most, value) => Math.max(most, value), largest);
    }
    if (sign === 0) return b === 0 ? null : { weight: -1 / b, lines };
    return { weight: sign / largest, lines: isBorderline ? 'borderline' : lines };
  }

  /** Returns the constraints that touch the lines. */
  cut(lines: readonly number[]): Set<number> {
    this.users ??= this.findUsers();
    const touched = new Set<number>();
    for (const line of lines) {
      this.isCut[line] = 1;
      const users = this.users[line];
      for (let at = 0; at < users.length; at += 2) {
        touched.add(users[at]);
        if (users[at + 1] !== 0) (users[at + 1] > 0 ? this.positive : this.negative)[users[at]]--;
      }
    }
    return touched;
  }

  private termsOf({ block, row }: Part): FactorTerm[] {
    const { factors } = splitFactors(this.problem.blocks[block]);
    return factors ? termsOf(factors, row) : [];
  }

  private linesLeft(k: number, vector: Float64Array): number[] {
    const n = this.problem.blocks[k].size;
    const first = this.numbering.firstLine[k];
    const lines: number[] = [];
    for (let line = 0; line < n; line++) {
      if (!this.isCut[first + line] && (vector[line] !== 0 || (vector.length > n && vector[n + line] !== 0)))
        lines.push(line);
    }
    return lines;
  }

  /** Those at positions before `end`, times `sign`. */
  private entriesLeft({ block, row }: Part, sign: number, end: number): EntryList {
    const { rows } = splitFactors(this.problem.blocks[block]).rest;
    const entries: EntryList = { positions: [], values: [] };
    const add = (position: number, value: number): void => {
      if (value === 0 || !this.numbering.isLeft(this.isCut, block, position)) return;
      entries.positions.push(position);
      entries.values.push(sign * value);
    };
    if (rows.kind === 'dense') for (let p = 0; p < end; p++) add(p, rows.values[row][p]);
    else
      for (let e = rows.start[row]; e < rows.start[row + 1] && rows.position[e] < end; e++)
        add(rows.position[e], rows.value[e]);
    return entries;
  }

  private findParts(): Part[][] {
    const parts = Array.from(this.problem.b, (): Part[] => []);
    this.problem.blocks.forEach((own, block) => {
      const { rest, factors } = splitFactors(own);
      const { constraints } = rest.rows;
      for (let row = 0; row < constraints.length; row++)
        parts[constraints[row]].push({ block, row, isFactored: false });
      for (const [row, i] of factors?.constraints.entries() ?? []) parts[i].push({ block, row, isFactored: true });
    });
    return parts;
  }

  private findUsers(): number[][] {
    const users = Array.from(this.isCut, (): number[] => []);
    this.problem.blocks.forEach((block, k) => {
      if (block.type === 'free') return;
      const first = this.numbering.firstLine[k];
      const { rest, factors } = splitFactors(block);
      const touch = (i: number, line: number): void => {
        if (users[first + line].at(-2) !== i) users[first + line].push(i, 0);
      };
      forEachDiagonal(block, (i, line, value) => users[first + line].push(i, Math.sign(value)));
      rest.rows.constraints.forEach((i, r) => {
        forEachEntry(rest.rows, r, (position) => {
          const upper = upperLine(block, position);
          touch(i, upper);
          touch(i, lowerLine(block, position, upper));
        });
      });
      factors?.constraints.forEach((i, r) => {
        for (const { vector } of termsOf(factors, r)) for (const line of this.linesLeft(k, vector)) touch(i, line);
      });
    });
    return users;
  }
}

/** With `isUnderway` a contradiction counts even before any round. Otherwise that is left to the iterations. */
export function sieve(problem: PackedProblem, isUnderway = false): Sieved {
  const { b } = problem;
  const rounds: Round[] = [];
  const borderline: [number, number][] = [];
  if (!isUnderway && !b.includes(0)) return { rounds, contradiction: null, borderline };
  const state = new Sieve(problem);
  for (let suspects: Iterable<number> = isUnderway ? b.keys() : state.firstSuspects(); ; ) {
    const [lines, combination] = [new Set<number>(), new Map<number, number>()];
    for (const i of suspects) {
      const found = state.examine(i);
      if (!found) continue;
      if (found.lines === 'borderline') {
        if (b[i] === 0 && rounds.length === 0) borderline.push([i, Math.sign(found.weight)]);
      } else if (b[i] !== 0) return { rounds, contradiction: new Map([[i, found.weight]]), borderline };
      else {
        for (const line of found.lines) lines.add(line);
        addWeights(combination, [[i, found.weight]]);
      }
    }
    if (lines.size === 0) return { rounds, contradiction: null, borderline };
    rounds.push({ lines: [...lines], combination });
    suspects = state.cut([...lines]);
  }
}
