// Expressions at a point. A convex or concave function gets its true value, and not that of its bound.
import { squareCoefficients } from '../problem/conic/squares.js';
import { invalid } from '../problem/input/fields.js';
import { derive } from './affine/derive.js';
import { addUp, summands, termsOf } from './affine/pending.js';
import { multiplyOut } from './affine/sandwich.js';
import { forEachRun, ONE, TermsBuilder } from './affine/terms.js';
import type { Affine, Atom, Derived, Terms } from './affine/types.js';
import { forEachAtom } from './lower.js';

/** Turns expressions into constants: at the point x, or along the ray x, where constants count for nothing. */
export function evaluator(operation: 'value' | 'ray', x: Float64Array): (a: Affine) => Affine {
  const point = new Float64Array(x.length + 1);
  point[ONE] = operation === 'value' ? 1 : 0;
  point.set(x, 1);
  const atoms = new WeakMap<Atom, ArrayLike<number>>();

  const unknownValue = (unknown: number): number => {
    if (unknown < point.length) return point[unknown];
    throw invalid(operation, 'got a variable that was added after this solve');
  };

  const derivedValue = (derived: Derived): number => {
    if ('atom' in derived) return (atoms.get(derived.atom) as ArrayLike<number>)[derived.index];
    const { matrix, vector } = derived;
    const coefficients = squareCoefficients({ matrix, factors: [vector], weights: [1] });
    let sum = 0;
    for (let p = 0; p < coefficients.length; p++) sum += coefficients[p] * unknownValue(matrix.first + 1 + p);
    return sum;
  };

  const termValues = (terms: Terms): Terms => {
    forEachAtom(
      terms,
      (atom) => atoms.has(atom),
      (atom) => atoms.set(atom, atom.value(constantOf(atom.argument))),
    );
    const { place, unknown, coefficient, derived } = terms;
    const out = new TermsBuilder();
    forEachRun(terms, 1, (from, to) => {
      let sum = 0;
      for (let t = from; t < to; t++) {
        sum += coefficient[t] * (unknown[t] < 0 ? derivedValue(derived[~unknown[t]]) : unknownValue(unknown[t]));
      }
      out.push(place[from], ONE, sum);
    });
    return out.finish();
  };

  const values = (a: Affine): Terms => {
    if (!a.deferred) return termValues(termsOf(a));
    if (a.body.form === 'sandwich') return multiplyOut(a.body, a, values(a.body.core));
    return addUp(summands(a, (sum) => sum.deferred).map(([part, weight]) => [values(part), weight]));
  };

  const constantOf = (a: Affine): Affine => derive(operation, a, [], values(a), { complex: a.complex });
  return constantOf;
}
