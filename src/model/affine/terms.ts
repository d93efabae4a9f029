// Building and reading lists of terms. Everything here takes time in proportion to the terms, not to the entries.
import { memoryLimitError } from '../../runtime/errors.js';
import type { Derived, Terms } from './types.js';

/** The unknown that stands for the number 1, so that a constant is a term like any other. */
export const ONE = 0;

const TERM_BYTES = 20;
/** The solver has 4 GiB in all, so a longer list could never be solved. */
const MAX_TERMS = 2 ** 32 / TERM_BYTES;
/** A counting sort pays while the range of places is at most this many times the terms. */
const COUNTING_RANGE = 16;
const NO_DERIVED: readonly Derived[] = [];

/**
 * Where each unknown was last written. Stale values are told by reading the place back, so it is never cleared, and
 * picking one entry of a large matrix takes no time in proportion to the model.
 */
let lastWritten: Int32Array = new Int32Array(0);

function grown<T extends Int32Array | Float64Array>(array: T, larger: T): T {
  larger.set(array);
  return larger;
}

function checkTermCount(count: number): number {
  if (count <= MAX_TERMS) return count;
  throw memoryLimitError(`an expression with ${count} terms`, TERM_BYTES * count, TERM_BYTES * MAX_TERMS);
}

export function entryOfPlace(place: number): number {
  return Math.floor(place / 2);
}

/** The order in which to take some places so that they ascend. Equal ones stay in order. */
function sortingOrder(places: Float64Array): Int32Array {
  let [least, most] = [places[0], places[0]];
  for (let t = 1; t < places.length; t++) {
    least = Math.min(least, places[t]);
    most = Math.max(most, places[t]);
  }
  const order = new Int32Array(places.length);
  if (most - least > COUNTING_RANGE * places.length) {
    return order.map((_, t) => t).sort((s, t) => places[s] - places[t] || s - t);
  }
  const next = new Int32Array(most - least + 2);
  for (let t = 0; t < places.length; t++) next[places[t] - least + 1]++;
  for (let p = 1; p < next.length; p++) next[p] += next[p - 1];
  for (let t = 0; t < places.length; t++) order[next[places[t] - least]++] = t;
  return order;
}

/** Takes terms in any order, and adds up those that share a place and an unknown. */
export class TermsBuilder {
  private place: Float64Array;
  private unknown: Int32Array;
  private coefficient: Float64Array;
  private derived?: Map<Derived, number>;
  /** The terms before `settled` are final. */
  private settled = 0;
  private end = 0;

  constructor(capacity = 4) {
    this.place = new Float64Array(checkTermCount(capacity));
    this.unknown = new Int32Array(capacity);
    this.coefficient = new Float64Array(capacity);
  }

  push(place: number, unknown: number, coefficient: number): void {
    if (coefficient === 0) return;
    if (this.end === this.place.length) this.grow();
    this.place[this.end] = place;
    this.unknown[this.end] = unknown;
    this.coefficient[this.end++] = coefficient;
  }

  pushDerived(place: number, derived: Derived, coefficient: number): void {
    this.derived ??= new Map();
    const d = this.derived.get(derived) ?? this.derived.size;
    this.derived.set(derived, d);
    this.push(place, ~d, coefficient);
  }

  /** Term t of `source`, times `weight`, at another place. */
  copy(source: Terms, t: number, place: number, weight: number): void {
    const unknown = source.unknown[t];
    if (unknown >= 0) this.push(place, unknown, weight * source.coefficient[t]);
    else this.pushDerived(place, source.derived[~unknown], weight * source.coefficient[t]);
  }

  /** Term t of `source`, times `weight` and `turns` factors of i, in another entry. */
  addTerm(source: Terms, t: number, entry: number, weight: number, turns = 0): void {
    const power = (source.place[t] & 1) + turns;
    this.copy(source, t, 2 * entry + (power & 1), power & 2 ? -weight : weight);
  }

  /** As `addTerm`, for all the terms of one entry. */
  addEntry(source: Terms, from: number, to: number, weight: number, turns = 0): void {
    for (let t = firstTerm(source, from); source.place[t] < 2 * from + 2; t++) {
      this.addTerm(source, t, to, weight, turns);
    }
  }

  /** Adds up what has been pushed, so that it takes no more room than its sum. */
  merge(): void {
    const { place, unknown, coefficient } = this;
    let end = this.settled + 1;
    while (end < this.end && place[end - 1] < place[end]) end++;
    if (end >= this.end) return;
    this.sort();
    end = this.settled;
    for (let t = end, first = end; t < this.end; t++) {
      if (end > first && place[t] !== place[first]) first = end;
      const key = unknown[t] >= 0 ? 2 * unknown[t] : 2 * ~unknown[t] + 1;
      if (key >= lastWritten.length) lastWritten = grown(lastWritten, new Int32Array(2 * key + 2));
      const earlier = lastWritten[key];
      if (earlier >= first && earlier < end && unknown[earlier] === unknown[t]) coefficient[earlier] += coefficient[t];
      else {
        lastWritten[key] = end;
        place[end] = place[t];
        unknown[end] = unknown[t];
        coefficient[end++] = coefficient[t];
      }
    }
    // Pushing them again drops those that have cancelled.
    this.end = this.settled;
    while (this.end < end && coefficient[this.end] !== 0) this.end++;
    for (let t = this.end; t < end; t++) this.push(place[t], unknown[t], coefficient[t]);
  }

  /** As `merge`, with a promise that all later terms have later places. */
  settle(): void {
    this.merge();
    this.settled = this.end;
  }

  finish(): Terms {
    this.merge();
    const trimmed = <T extends Int32Array | Float64Array>(array: T): T =>
      array.length === this.end ? array : (array.slice(0, this.end) as T);
    return {
      form: 'terms',
      place: trimmed(this.place),
      unknown: trimmed(this.unknown),
      coefficient: trimmed(this.coefficient),
      derived: this.derived ? [...this.derived.keys()] : NO_DERIVED,
    };
  }

  private grow(): void {
    const capacity = Math.max(checkTermCount(this.end + 4), Math.min(2 * this.end, Math.floor(MAX_TERMS)));
    this.place = grown(this.place, new Float64Array(capacity));
    this.unknown = grown(this.unknown, new Int32Array(capacity));
    this.coefficient = grown(this.coefficient, new Float64Array(capacity));
  }

  private sort(): void {
    const { settled, end, place } = this;
    let t = settled + 1;
    while (t < end && place[t - 1] <= place[t]) t++;
    if (t >= end) return;
    const order = sortingOrder(place.subarray(settled, end));
    const spare = new Float64Array(order.length);
    for (const array of [place, this.unknown, this.coefficient]) {
      for (let k = 0; k < order.length; k++) spare[k] = array[settled + order[k]];
      array.set(spare, settled);
    }
  }
}

/** The first term of an entry or, if it has none, of a later one. */
export function firstTerm({ place }: Terms, entry: number): number {
  // Right at once for variables and dense data.
  if (entry < place.length && place[entry] === 2 * entry && (entry === 0 || place[entry - 1] < 2 * entry)) return entry;
  let [low, high] = [0, place.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (place[middle] < 2 * entry) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The terms of row i are those with from ≤ t < to. */
export function rowRange(terms: Terms, i: number, cols: number): [from: number, to: number] {
  return [firstTerm(terms, i * cols), firstTerm(terms, (i + 1) * cols)];
}

/** Visits the runs of terms that share a place, or with `span` 2 an entry. */
export function forEachRun({ place }: Terms, span: 1 | 2, visit: (from: number, to: number) => void): void {
  for (let from = 0, to = 0; from < place.length; from = to) {
    const next = span === 1 ? place[from] + 1 : 2 * entryOfPlace(place[from]) + 2;
    while (to < place.length && place[to] < next) to++;
    visit(from, to);
  }
}

export function constantTerms(re: ArrayLike<number>, im?: ArrayLike<number>): Terms {
  let count = 0;
  for (let k = 0; k < re.length; k++) count += Number(re[k] !== 0) + Number(im !== undefined && im[k] !== 0);
  const out = new TermsBuilder(count);
  for (let k = 0; k < re.length; k++) {
    out.push(2 * k, ONE, re[k]);
    if (im) out.push(2 * k + 1, ONE, im[k]);
  }
  return out.finish();
}

export function identityTerms(order: number): Terms {
  const out = new TermsBuilder(order);
  for (let i = 0; i < order; i++) out.push(2 * i * (order + 1), ONE, 1);
  return out.finish();
}

/** `move` says where each term goes. */
export function rearranged(terms: Terms, move: (out: TermsBuilder, t: number) => void): Terms {
  const out = new TermsBuilder(terms.place.length);
  for (let t = 0; t < terms.place.length; t++) move(out, t);
  return out.finish();
}

export function transposedTerms(terms: Terms, rows: number, cols: number): Terms {
  if (rows === 1 || cols === 1) return terms;
  return rearranged(terms, (out, t) => {
    const entry = entryOfPlace(terms.place[t]);
    const i = Math.floor(entry / cols);
    out.addTerm(terms, t, (entry - i * cols) * rows + i, 1);
  });
}

export function hasImaginary({ place }: Terms): boolean {
  for (let t = 0; t < place.length; t++) if (place[t] & 1) return true;
  return false;
}

export function conjugatedTerms(terms: Terms): Terms {
  if (!hasImaginary(terms)) return terms;
  return { ...terms, coefficient: terms.coefficient.map((value, t) => (terms.place[t] & 1 ? -value : value)) };
}

/** The largest constant, and the largest coefficient of anything else. */
export function magnitudes(
  { unknown, coefficient }: Terms,
  from = 0,
  to = unknown.length,
): { constant: number; coefficient: number } {
  const largest = { constant: 0, coefficient: 0 };
  for (let t = from; t < to; t++) {
    if (unknown[t] === ONE) largest.constant = Math.max(largest.constant, Math.abs(coefficient[t]));
    else largest.coefficient = Math.max(largest.coefficient, Math.abs(coefficient[t]));
  }
  return largest;
}
