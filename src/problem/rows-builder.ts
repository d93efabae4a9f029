import { type EntryRows, entryRows, forEachEntry, type Rows, type SparseRows } from './packed.js';

/** The share of nonzeros above which a block's rows are kept whole. */
const DENSE_SHARE = 0.4;
/** Shorter rows cost less as entries than as an array each. */
const SHORTEST_DENSE_ROW = 32;
/** How many entries of a long row are looked at to tell whether it is mostly full. */
const SAMPLE = 256;
const LONGEST_INSERTED = 24;

function estimateNonzeros(values: Float64Array): number {
  const samples = Math.min(SAMPLE, values.length);
  let nonzeros = 0;
  for (let s = 0; s < samples; s++) if (values[Math.floor((s * values.length) / samples)] !== 0) nonzeros++;
  return (nonzeros * values.length) / samples;
}

/** Collects one block's rows, a constraint at a time in ascending order. */
export class RowsBuilder {
  private readonly constraints: number[] = [];
  private readonly start: number[] = [0];
  private whole: Map<number, Float64Array> | undefined;
  private wholeNonzeros = 0;
  private position: Int32Array = new Int32Array(8);
  private value: Float64Array = new Float64Array(8);
  private count = 0;

  /** `length` is the block's packed length. Only matrix blocks may end up dense. */
  constructor(
    private readonly length: number,
    private readonly mayBeDense: boolean,
  ) {}

  /** Whether the open row has entries. */
  get isOpen(): boolean {
    return this.count > this.start[this.start.length - 1];
  }

  add(position: number, value: number): void {
    if (this.count === this.value.length) this.grow();
    this.position[this.count] = position;
    this.value[this.count++] = value;
  }

  /** Ends the open row. Returns a position that it holds twice, or -1. */
  endRow(constraint: number): number {
    const first = this.start[this.start.length - 1];
    const repeated = this.sortFrom(first);
    const { position, value } = this;
    let kept = first;
    for (let e = first; e < this.count; e++) {
      position[kept] = position[e];
      value[kept] = value[e];
      if (value[e] !== 0) kept++;
    }
    this.count = kept;
    if (kept > first) this.record(constraint);
    return repeated;
  }

  /** Adds a row with every position. The array may be kept, and is never written to. */
  addWhole(constraint: number, values: Float64Array): void {
    const nonzeros = this.mayBeDense && this.length >= SHORTEST_DENSE_ROW ? estimateNonzeros(values) : 0;
    if (nonzeros >= DENSE_SHARE * this.length) {
      this.whole ??= new Map();
      this.whole.set(this.constraints.length, values);
      this.wholeNonzeros += nonzeros;
      this.record(constraint);
      return;
    }
    this.addNonzeros(values);
    this.endRow(constraint);
  }

  finish(): EntryRows {
    const entries: SparseRows = {
      kind: 'sparse',
      constraints: new Int32Array(this.constraints),
      start: new Int32Array(this.start),
      position: this.position.slice(0, this.count),
      value: this.value.slice(0, this.count),
    };
    const wholeRows = this.whole;
    if (!wholeRows) return entries;
    if (this.wholeNonzeros + this.count >= DENSE_SHARE * this.length * this.constraints.length) {
      const values = this.constraints.map((_, r) => wholeRows.get(r) ?? wholeRow(entries, r, this.length));
      return { kind: 'dense', constraints: entries.constraints, values };
    }
    const merged = new RowsBuilder(this.length, false);
    this.constraints.forEach((constraint, r) => {
      const whole = wholeRows.get(r);
      if (whole) merged.addNonzeros(whole);
      else forEachEntry(entries, r, (position, value) => merged.add(position, value));
      merged.endRow(constraint);
    });
    return merged.finish();
  }

  private addNonzeros(values: Float64Array): void {
    for (let p = 0; p < values.length; p++) if (values[p] !== 0) this.add(p, values[p]);
  }

  private record(constraint: number): void {
    this.constraints.push(constraint);
    this.start.push(this.count);
  }

  private grow(): void {
    const { position, value } = this;
    this.position = new Int32Array(2 * this.count);
    this.value = new Float64Array(2 * this.count);
    this.position.set(position);
    this.value.set(value);
  }

  /** Sorts a short row in place, which spares it three arrays. */
  private insertFrom(first: number): number {
    const { position, value } = this;
    for (let e = first + 1; e < this.count; e++) {
      const own = position[e];
      const entry = value[e];
      let at = e;
      for (; at > first && position[at - 1] > own; at--) {
        position[at] = position[at - 1];
        value[at] = value[at - 1];
      }
      position[at] = own;
      value[at] = entry;
    }
    for (let e = first + 1; e < this.count; e++) if (position[e] === position[e - 1]) return position[e];
    return -1;
  }

  private sortFrom(first: number): number {
    let e = first + 1;
    while (e < this.count && this.position[e - 1] < this.position[e]) e++;
    if (e >= this.count) return -1;
    if (this.count - first <= LONGEST_INSERTED) return this.insertFrom(first);
    const positions = this.position.slice(first, this.count);
    const values = this.value.slice(first, this.count);
    const sorted = this.position.subarray(first, this.count).sort();
    for (let k = 1; k < sorted.length; k++) if (sorted[k] === sorted[k - 1]) return sorted[k];
    for (let k = 0; k < positions.length; k++) this.value[first + indexIn(sorted, positions[k])] = values[k];
    return -1;
  }
}

/** Where `item` is in an ascending list that holds it. */
export function indexIn(sorted: Int32Array, item: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < item) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Row r with every one of its `length` positions. A dense row is not copied. */
export function wholeRow(given: Rows, r: number, length: number): Float64Array {
  const rows = entryRows(given);
  if (rows.kind === 'dense') return rows.values[r];
  const values = new Float64Array(length);
  for (let e = rows.start[r]; e < rows.start[r + 1]; e++) values[rows.position[e]] = rows.value[e];
  return values;
}

export function toSparse(given: Rows): SparseRows {
  const rows = entryRows(given);
  if (rows.kind === 'sparse') return rows;
  const builder = new RowsBuilder(rows.values[0].length, false);
  for (const [r, values] of rows.values.entries()) builder.addWhole(rows.constraints[r], values);
  return builder.finish() as SparseRows;
}
