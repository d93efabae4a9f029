// The sections of a CBF file that list coefficients. Each line becomes one entry (row, column, value).
import type { ConicEntries } from '../../problem/conic/program.js';
import { MAX_DATA_BYTES } from '../../problem/limits.js';
import { positionOf } from '../../problem/packed.js';
import { dataLimitError } from '../io/entries.js';
import { fileError } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { contentAtHand, isSpent, lastNumber, requireContent } from './lines.js';
import type { Side, Structure } from './structure.js';

type Index = 'scalar' | 'matrix' | 'none';

/** How a line names its constraint and its variable. With no constraint it is a cost, with no variable a constant. */
export interface Addressing {
  readonly constraint: Index;
  readonly variable: Index;
}

export const COORDINATE_SECTIONS: ReadonlyMap<string, Addressing> = new Map<string, Addressing>([
  ['OBJACOORD', { constraint: 'none', variable: 'scalar' }],
  ['OBJFCOORD', { constraint: 'none', variable: 'matrix' }],
  ['ACOORD', { constraint: 'scalar', variable: 'scalar' }],
  ['FCOORD', { constraint: 'scalar', variable: 'matrix' }],
  ['HCOORD', { constraint: 'matrix', variable: 'scalar' }],
  ['BCOORD', { constraint: 'scalar', variable: 'none' }],
  ['DCOORD', { constraint: 'matrix', variable: 'none' }],
]);

const ENTRY_BYTES = 20;
/** The declared count is trusted only this far beyond the entries that have come. */
const GROWTH = 8;
const FIRST_CAPACITY = 1 << 12;

/** The entries in order of row, and within a row in the order of the file. */
function orderByRow(row: Int32Array, rowCount: number): Int32Array {
  const next = new Int32Array(rowCount + 1);
  for (let e = 0; e < row.length; e++) next[row[e] + 1]++;
  for (let r = 0; r < rowCount; r++) next[r + 1] += next[r];
  const order = new Int32Array(row.length);
  for (let e = 0; e < row.length; e++) order[next[row[e]]++] = e;
  return order;
}

/** Two entries with the same coordinates, if there are any. */
function findRepeat(row: Int32Array, column: Int32Array, structure: Structure): [number, number] | undefined {
  const last = new Int32Array(structure.variables.length + 1).fill(-1);
  const order = orderByRow(row, structure.constraints.length + 1);
  for (let k = 0; k < order.length; k++) {
    const e = order[k];
    const earlier = last[column[e]];
    if (earlier >= 0 && row[earlier] === row[e]) return [earlier, e];
    last[column[e]] = e;
  }
  return undefined;
}

class Section implements ConicEntries {
  row = new Int32Array(0);
  column = new Int32Array(0);
  value = new Float64Array(0);
  private line = new Uint32Array(0);
  private readonly fields: string[];
  private readonly hasMatrix: boolean;

  constructor(
    private readonly scanner: Scanner,
    private readonly structure: Structure,
    private readonly keyword: string,
    private readonly addressing: Addressing,
    private readonly count: number,
  ) {
    const named = (index: Index, noun: string): string[] => (index === 'none' ? [] : [noun]);
    this.hasMatrix = addressing.constraint === 'matrix' || addressing.variable === 'matrix';
    this.fields = [
      ...named(addressing.constraint, 'constraint'),
      ...named(addressing.variable, 'variable'),
      ...(this.hasMatrix ? ['row', 'column'] : []),
      'value',
    ];
  }

  describe(e: number): string {
    return `entry ${e + 1} of the ${this.count} in ${this.keyword}`;
  }

  /** Reads the current line as entry e. */
  read(e: number): void {
    const { scanner, addressing, structure, fields } = this;
    const found = scanner.readNumbers();
    if (!isSpent(scanner)) throw scanner.notANumber(found === 0 ? this.describe(e) : 'a number');
    if (found !== fields.length) {
      const expected = `${fields.length} numbers (${fields.join(', ')})`;
      throw scanner.error(`${this.describe(e)} must be ${expected}, but the line has ${found}`);
    }
    if (e === this.value.length) this.grow();
    this.row[e] = this.locate(addressing.constraint, structure.constraints, 0);
    this.column[e] = this.locate(addressing.variable, structure.variables, addressing.constraint === 'none' ? 0 : 1);
    this.value[e] = scanner.numbers[found - 1];
    this.line[e] = scanner.line;
  }

  refuseRepeats(): void {
    const repeat = this.value.length > 1 && findRepeat(this.row, this.column, this.structure);
    if (!repeat) return;
    const [first, line] = repeat.map((e) => this.line[e]);
    const cause = `duplicate entry: ${this.keyword} has the same coordinates repeated, first on line ${first}`;
    const advice = this.hasMatrix ? 'give each entry once, in one triangle only' : 'give each entry once';
    throw fileError({ file: this.scanner.file, line }, `${cause}; ${advice}`);
  }

  /** The coordinate on one side that the line names, with its index at `numbers[at]`. */
  private locate(index: Index, side: Side, at: number): number {
    if (index === 'none') return 0;
    const count = index === 'scalar' ? side.scalars : side.matrices.length;
    if (count === 0) {
      const declaration = index === 'scalar' ? side.keyword : `PSD${side.keyword}`;
      throw this.scanner.error(`${this.keyword} names a ${side.noun}, but no ${declaration} before it declares any`);
    }
    if (index === 'scalar') return side.firstScalar + this.index(at, count);
    const { first, order } = side.matrices[this.index(at, count)];
    const rowAt = this.fields.length - 3;
    return first + positionOf(this.index(rowAt, order), this.index(rowAt + 1, order));
  }

  private index(at: number, count: number): number {
    const value = this.scanner.numbers[at];
    if (value >= 0 && value < count && Number.isInteger(value)) return value;
    const fault = Number.isInteger(value) ? `out of range 0 to ${count - 1}` : 'not a whole number';
    throw this.scanner.error(`the ${this.fields[at]} index in ${this.keyword} is ${value}, ${fault}`);
  }

  private grow(): void {
    this.refuseRepeats();
    const { row, column, value, line } = this;
    const capacity = Math.min(this.count, Math.max(FIRST_CAPACITY, GROWTH * value.length));
    this.row = new Int32Array(capacity);
    this.column = new Int32Array(capacity);
    this.value = new Float64Array(capacity);
    this.line = new Uint32Array(capacity);
    this.row.set(row);
    this.column.set(column);
    this.value.set(value);
    this.line.set(line);
  }
}

/** One of COORDINATE_SECTIONS, from its header on. `held` entries have been read before it. */
export async function readCoordinates(
  scanner: Scanner,
  structure: Structure,
  keyword: string,
  addressing: Addressing,
  held: number,
): Promise<ConicEntries> {
  const count = lastNumber(scanner, `the number of entries of ${keyword}`, 0);
  const need = ENTRY_BYTES * (held + count);
  if (need > MAX_DATA_BYTES) throw dataLimitError(scanner.place, need);
  const section = new Section(scanner, structure, keyword, addressing, count);
  for (let e = 0; e < count; e++) {
    if (!contentAtHand(scanner)) await requireContent(scanner, section.describe(e));
    section.read(e);
  }
  section.refuseRepeats();
  return { row: section.row, column: section.column, value: section.value };
}
