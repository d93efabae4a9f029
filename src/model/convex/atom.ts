// A convex or concave function as an expression, and the rules on what it may be applied to.

import { invalid } from '../../problem/input/fields.js';
import { isMirrored } from '../affine/coordinates.js';
import { atomEntryAt, bendsOf, derive, describeBend, describeCurvature, opposite } from '../affine/derive.js';
import { requireReal } from '../affine/entries.js';
import { termsOf } from '../affine/pending.js';
import { SCALAR } from '../affine/shape.js';
import { constantTerms, firstTerm, forEachRun, ONE, TermsBuilder } from '../affine/terms.js';
import type { Affine, Atom, AtomEntry, AtomRule, Scope, Shape, Terms } from '../affine/types.js';
import { isNonnegativeUnknown } from '../affine/variables.js';

/** A solution may lie outside the domain by about the tolerance. This near, relative to 1 + its size, is on the edge. */
export const EDGE = 1e-6;

/** The terms that stand for a function's entries. In a symmetric matrix of `order`, mirror images share one. */
export function entriesOfAtom(atom: Atom, order: number): (entry: number) => AtomEntry {
  if (order === 0) return (index) => ({ atom, index });
  const shared = new Map<number, AtomEntry>();
  return (entry) => {
    const index = Math.max(entry, (entry % order) * order + Math.floor(entry / order));
    if (!shared.has(index)) shared.set(index, { atom, index });
    return shared.get(index) as AtomEntry;
  };
}

/** The function's value, if the argument is constant. Otherwise each of `entries` is a term that stands for it. */
export function applied(
  rule: AtomRule,
  argument: Affine,
  shape: Shape = SCALAR,
  entries: Iterable<number> = [0],
): Affine {
  if (argument.constant) {
    const terms = constantTerms(rule.value(argument));
    if (terms.coefficient.every(Number.isFinite))
      return derive(rule.name, shape, [argument], terms, { complex: false });
    throw invalid(rule.name, `has no finite value at this data${rule.domain ? `: it needs ${rule.domain}` : ''}`);
  }
  const atom: Atom = { ...rule, argument };
  const out = new TermsBuilder(1);
  const entryOf = entriesOfAtom(atom, shape === argument && isMirrored(argument) ? shape.rows : 0);
  for (const entry of entries) out.pushDerived(2 * entry, entryOf(entry), 1);
  return derive(rule.name, shape, [argument], out.finish(), { complex: false, curvature: { [rule.bend]: atom } });
}

export function requireAffine(name: string, argument: Affine): void {
  if (!argument.curvature) return;
  throw invalid(
    name,
    `needs an affine argument, but got ${describeCurvature(argument.curvature)}. ` +
      'If a bound on that will do, constrain a new variable by it, and use the variable here',
  );
}

/** The usual rule of composition. Returns the argument as a real expression. */
export function requireMonotone(
  name: string,
  argument: Affine,
  bend: Atom['bend'],
  slope: 'increasing' | 'decreasing',
): Affine {
  const wanted = slope === 'increasing' ? bend : opposite(bend);
  const wrong = argument.curvature?.[opposite(wanted)];
  if (!wrong) return requireReal(name, argument);
  const got = describeBend(wrong, opposite(wanted));
  throw invalid(name, `got ${got}. It is ${bend} and ${slope}, so its entries must be ${wanted} or affine`);
}

/** Whether term t is real and never has the sign opposite to `sign`. */
function keepsSign(scope: Scope, terms: Terms, t: number, sign: number): boolean {
  const unknown = terms.unknown[t];
  if (terms.place[t] & 1 || sign * terms.coefficient[t] < 0) return false;
  if (unknown < 0) return atomEntryAt(terms, t)?.atom.nonnegative ?? false;
  return unknown === ONE || isNonnegativeUnknown(scope, unknown);
}

/** Whether each term of an entry shows that it is never negative. */
export function isNonnegativeAt(a: Affine, entry: number): boolean {
  const terms = termsOf(a);
  for (let t = firstTerm(terms, entry), to = firstTerm(terms, entry + 1); t < to; t++) {
    if (!keepsSign(a.owner as Scope, terms, t, 1)) return false;
  }
  return true;
}

/** A function that grows with the size of each entry stays convex if that size is convex. */
export function requireConvexSizes(name: string, argument: Affine): void {
  if (!argument.curvature) return;
  const terms = termsOf(argument);
  forEachRun(terms, 2, (from, to) => {
    const bends = bendsOf(terms, from, to);
    for (let t = from; t < to && (bends.convex || bends.concave); t++) {
      if (keepsSign(argument.owner as Scope, terms, t, bends.convex ? 1 : -1)) continue;
      throw invalid(
        name,
        `got ${describeCurvature(bends)}, in an entry that may be ${bends.convex ? 'negative' : 'positive'}. ` +
          'Each entry of its argument must be affine, or convex and nonnegative, or concave and nonpositive',
      );
    }
  });
}
