// The terms of expressions that have put off forming them. Sums wait so that a chain of k calls of `plus` takes time k.
import { addSandwichEntry, multiplyOut } from './sandwich.js';
import { TermsBuilder } from './terms.js';
import type { Affine, PendingSum, Terms } from './types.js';

/** Adds `weight` times i^turns times the entry `from` of some expression to the entry `to`. */
export type AddEntry = (out: TermsBuilder, from: number, to: number, weight: number, turns?: number) => void;

/** A core with more terms an entry than this has unknowns that recur, which one whole product adds up only once. */
const CROWDED_CORE = 8;

/** An expression as a weighted sum of others, through all the sums that `opens`. Each is visited once. */
export function summands(a: Affine, opens: (sum: Affine) => boolean): [Affine, number][] {
  const weights = new Map([[a, 1]]);
  const sums: [Affine, PendingSum][] = [];
  for (const node of weights.keys()) {
    if (node.body.form !== 'sum' || !opens(node)) continue;
    sums.push([node, node.body]);
    for (const part of node.body.parts) weights.set(part, 0);
  }
  for (const [node, body] of sums.sort((p, q) => q[1].age - p[1].age)) {
    const weight = weights.get(node) as number;
    for (const [k, part] of body.parts.entries()) {
      weights.set(part, (weights.get(part) as number) + weight * body.weights[k]);
    }
    weights.delete(node);
  }
  return [...weights];
}

export function addUp(parts: readonly (readonly [Terms, number])[]): Terms {
  const filled = parts.filter(([terms, weight]) => weight !== 0 && terms.place.length > 0);
  if (filled.length === 1) {
    const [terms, weight] = filled[0];
    return weight === 1 ? terms : { ...terms, coefficient: terms.coefficient.map((value) => weight * value) };
  }
  const out = new TermsBuilder(filled.reduce((count, [terms]) => count + terms.place.length, 0));
  if (filled.length === 2) {
    // Taken in turn, two lists need no sorting.
    const [[a, p], [b, q]] = filled;
    for (let s = 0, t = 0; s + t < a.place.length + b.place.length; ) {
      if (t === b.place.length || a.place[s] <= b.place[t]) out.copy(a, s, a.place[s++], p);
      else out.copy(b, t, b.place[t++], q);
    }
  } else {
    for (const [terms, weight] of filled) {
      for (let t = 0; t < terms.place.length; t++) out.copy(terms, t, terms.place[t], weight);
    }
  }
  return out.finish();
}

export function termsOf(a: Affine): Terms {
  const { body } = a;
  if (body.form === 'terms') return body;
  a.terms ??=
    body.form === 'sandwich'
      ? multiplyOut(body, a, termsOf(body.core))
      : addUp(summands(a, (sum) => !sum.terms).map(([part, weight]) => [termsOf(part), weight]));
  // This lets go of the parts.
  if (!a.deferred) a.body = a.terms;
  return a.terms;
}

/** Reads single entries, without forming the others if they are deferred. */
export function entriesOf(a: Affine): AddEntry {
  const { body, rows, cols } = a;
  if (!a.deferred || body.form === 'terms') {
    const terms = termsOf(a);
    return (out, from, to, weight, turns) => out.addEntry(terms, from, to, weight, turns);
  }
  if (body.form === 'sum') {
    const parts = summands(a, (sum) => sum.deferred).map(([part, scale]) => ({ add: entriesOf(part), scale }));
    return (out, from, to, weight, turns) => {
      for (const { add, scale } of parts) add(out, from, to, weight * scale, turns);
    };
  }
  const core = termsOf(body.core);
  const isCrowded = core.place.length > CROWDED_CORE * body.core.rows * body.core.cols;
  return (out, from, to, weight, turns = 0) => {
    const i = Math.floor(from / cols);
    if (isCrowded && ++body.picked > rows + cols) out.addEntry(termsOf(a), from, to, weight, turns);
    else addSandwichEntry(out, body, core, [i, from - i * cols], to, weight, turns);
  };
}
