// A convex or concave function as an expression, and the rules on what it may be applied to.
import { invalid } from '../../problem/input/fields.js';
import { atomEntryAt, bendsOf, derive, describeCurvature } from '../affine/derive.js';
import { termsOf } from '../affine/pending.js';
import { SCALAR } from '../affine/shape.js';
import { constantTerms, forEachRun, ONE, TermsBuilder } from '../affine/terms.js';
import type { Affine, Atom, AtomRule, Scope, Shape, Terms } from '../affine/types.js';
import { isNonnegativeUnknown } from '../affine/variables.js';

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
  for (const index of entries) out.pushDerived(2 * index, { atom, index }, 1);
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

/** Whether term t is real and never has the sign opposite to `sign`. */
function keepsSign(scope: Scope, terms: Terms, t: number, sign: number): boolean {
  const unknown = terms.unknown[t];
  if (terms.place[t] & 1 || sign * terms.coefficient[t] < 0) return false;
  if (unknown < 0) return atomEntryAt(terms, t)?.atom.nonnegative ?? false;
  return unknown === ONE || isNonnegativeUnknown(scope, unknown);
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
