// Exponentials, logarithms, entropies and powers, entry by entry.
import { describe, invalid } from '../../problem/input/fields.js';
import { spread } from '../affine/algebra.js';
import { isMirrored } from '../affine/coordinates.js';
import { ones } from '../affine/data.js';
import { derive } from '../affine/derive.js';
import { requireReal } from '../affine/entries.js';
import { reshaped, stacked } from '../affine/layouts.js';
import { termsOf } from '../affine/pending.js';
import { mismatch, SCALAR, sameShape, vectorShape } from '../affine/shape.js';
import { firstTerm, ONE, TermsBuilder } from '../affine/terms.js';
import type { Affine, Atom, AtomRule, Scope } from '../affine/types.js';
import { plainVariable } from '../affine/variables.js';
import { EDGE, entriesOfAtom, isNonnegativeAt, requireAffine, requireConvexSizes, requireMonotone } from './atom.js';
import { ConeList, minus, pick, type Summand } from './cone-list.js';

/** Beyond this, and under its inverse, an exponent leaves a cone that doubles cannot tell from a polyhedron. */
const MOST_EXPONENT = 1e12;

interface ScalarFunction extends Pick<AtomRule, 'name' | 'bend' | 'nonnegative' | 'domain'> {
  /** Infinitely bad outside the domain. */
  value(a: number, b: number): number;
  /** Makes t a bound on the function. An input that is constant comes as a number. */
  constrain(cones: ConeList, t: Summand, inputs: readonly Summand[], scope: Scope): void;
  /** Whether that takes one cone, which begins with t, and no variable. */
  readonly isDirect?: boolean;
}

/** One entry of a real expression: its value, if that is constant. */
function summandAt(a: Affine, entry: number): Summand {
  const terms = termsOf(a);
  const [from, to] = [firstTerm(terms, entry), firstTerm(terms, entry + 1)];
  if (to === from) return 0;
  return to === from + 1 && terms.unknown[from] === ONE ? terms.coefficient[from] : pick(a, entry);
}

/** The function of operands of one shape. Its atom's argument holds the entries of one after those of the other. */
function applyToEntries(own: ScalarFunction, operands: readonly Affine[]): Affine {
  const { name, bend, nonnegative, domain } = own;
  const [shape] = operands;
  const count = shape.rows * shape.cols;
  const inputsAt = (argument: Affine, entry: number): Summand[] =>
    operands.map((_, k) => summandAt(argument, k * count + entry));
  const valueAt = ([a, b]: readonly Summand[]): number => own.value(a as number, b as number);
  const limit = (argument: Affine, entries: readonly number[], limits: Affine, scope: Scope): ConeList => {
    const cones = new ConeList();
    for (const [k, entry] of entries.entries()) own.constrain(cones, pick(limits, k), inputsAt(argument, entry), scope);
    return cones;
  };
  const atom: Atom = {
    name,
    bend,
    nonnegative,
    domain,
    argument: operands.length === 1 ? shape : stacked(operands.map((operand) => reshaped(operand, count))),
    value: (at) => Float64Array.from({ length: count }, (_, entry) => valueAt(inputsAt(at, entry))),
    within: own.isDirect ? (a, entries, limits) => limit(a, entries, limits, a.owner as Scope).finish() : undefined,
    bound(argument, { scope, impose }, { entries }) {
      const bounds = plainVariable(scope, vectorShape(entries.length));
      impose(limit(argument, entries, bounds, scope).finish());
      const out = new TermsBuilder(entries.length);
      for (const [k, entry] of entries.entries()) out.addEntry(termsOf(bounds), k, entry, 1);
      return derive(name, shape, [argument], out.finish());
    },
  };
  const out = new TermsBuilder(count);
  const entryOf = entriesOfAtom(atom, operands.every((operand) => isMirrored(operand)) ? shape.rows : 0);
  let curvature: Affine['curvature'];
  for (let entry = 0; entry < count; entry++) {
    const inputs = inputsAt(atom.argument, entry);
    if (inputs.some((input) => typeof input !== 'number')) {
      out.pushDerived(2 * entry, entryOf(entry), 1);
      curvature = { [bend]: atom };
      continue;
    }
    const value = valueAt(inputs);
    if (!Number.isFinite(value)) throw outsideDomain(own, shape, entry, inputs.join(' and '));
    out.push(2 * entry, ONE, value);
  }
  return derive(name, shape, operands, out.finish(), { complex: false, curvature });
}

function outsideDomain({ name, domain }: ScalarFunction, shape: Affine, entry: number, data: string): Error {
  const place = shape.kind === 'matrix' ? `(${Math.floor(entry / shape.cols)}, ${entry % shape.cols})` : entry;
  const where = shape.kind === 'scalar' ? '' : ` in entry ${place}`;
  return invalid(name, `has no finite value at ${data}${where}${domain ? `: it needs ${domain}` : ''}`);
}

const NOT_NEGATIVE = 'entries that are not negative';

const EXP: ScalarFunction = {
  name: 'exp',
  bend: 'convex',
  nonnegative: true,
  isDirect: true,
  value: Math.exp,
  constrain: (cones, t, [a]) => cones.exponential(t, 1, a),
};

const LOG: ScalarFunction = {
  name: 'log',
  bend: 'concave',
  nonnegative: false,
  domain: 'positive entries',
  value: (a) => Math.log(Math.max(a, 0)),
  constrain: (cones, t, [a]) => cones.exponential(a, 1, t),
};

const LOGISTIC: ScalarFunction = {
  name: 'logistic',
  bend: 'convex',
  nonnegative: true,
  value: (a) => Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a))),
  // exp(a − t) + exp(−t) ≤ 1
  constrain(cones, t, [a], scope) {
    const share = pick(plainVariable(scope, SCALAR));
    cones.exponential(share, 1, [a, minus(t)]);
    cones.exponential([1, minus(share)], 1, minus(t));
  },
};

const ENTROPY: ScalarFunction = {
  name: 'entropy',
  bend: 'concave',
  nonnegative: false,
  domain: NOT_NEGATIVE,
  value: (a) => (a > 0 ? -a * Math.log(a) : a >= -EDGE ? 0 : Number.NEGATIVE_INFINITY),
  constrain: (cones, t, [a]) => cones.exponential(1, a, t),
};

const RELATIVE_ENTROPY: ScalarFunction = {
  name: 'relativeEntropy',
  bend: 'convex',
  nonnegative: false,
  domain: `${NOT_NEGATIVE}, and a second argument that is positive wherever the first is`,
  value(a, b) {
    if (a > 0 && b > 0) return a * (Math.log(a) - Math.log(b));
    return Math.abs(a) <= EDGE && b >= -EDGE ? 0 : Number.POSITIVE_INFINITY;
  },
  // A zero in the data would leave the cone no interior.
  constrain(cones, t, [a, b]) {
    if (a === 0) for (const coordinate of [t, b]) cones.nonnegative(coordinate);
    else if (b === 0) for (const coordinate of [t, a, minus(a)]) cones.nonnegative(coordinate);
    else cones.exponential(b, a, minus(t));
  },
};

export function increasing(name: 'exp' | 'log' | 'logistic', a: Affine): Affine {
  const own = { exp: EXP, log: LOG, logistic: LOGISTIC }[name];
  return applyToEntries(own, [requireMonotone(name, a, own.bend, 'increasing')]);
}

export function entropyOf(a: Affine): Affine {
  requireAffine('entropy', a);
  return applyToEntries(ENTROPY, [requireReal('entropy', a)]);
}

export function relativeEntropyOf(first: Affine, second: Affine): Affine {
  const { name } = RELATIVE_ENTROPY;
  requireAffine(name, first);
  const [a, b] = [requireReal(name, first), requireMonotone(name, second, 'convex', 'decreasing')];
  const operands = sameShape(a, b) ? [a, b] : [spread(a, b), spread(b, a)];
  if (!sameShape(operands[0], operands[1])) throw mismatch(name, a, b);
  for (const operand of operands) {
    for (let entry = 0; entry < operand.rows * operand.cols; entry++) {
      const input = summandAt(operand, entry);
      if (typeof input === 'number' && input < -EDGE) throw outsideDomain(RELATIVE_ENTROPY, operand, entry, `${input}`);
    }
  }
  return applyToEntries(RELATIVE_ENTROPY, operands);
}

export function checkExponent(p: unknown): number {
  if (typeof p !== 'number' || !Number.isFinite(p)) {
    throw invalid(
      'power',
      `needs an exponent that is a finite number, not ${describe(p)}; for bˣ write exp(x.times(Math.log(b)))`,
    );
  }
  if (p === 0 || (Math.abs(p) <= MOST_EXPONENT && Math.abs(p) >= 1 / MOST_EXPONENT)) return p;
  throw invalid('power', `needs an exponent of 0, or of a size from ${1 / MOST_EXPONENT} to 1e12, not ${p}`);
}

/** For p > 1. Unless p is even, the domain ends at zero, which takes a constraint where the sign is not known. */
function convexPower(a: Affine, p: number): Pick<ScalarFunction, 'constrain' | 'isDirect'> {
  const isEven = p % 2 === 0;
  if (!isEven) requireMonotone('power', a, 'convex', 'increasing');
  requireConvexSizes('power', a);
  const needsSign = (entry: number): boolean => !isEven && !isNonnegativeAt(a, entry);
  return {
    isDirect: !Array.from({ length: a.rows * a.cols }, (_, entry) => needsSign(entry)).includes(true),
    constrain(cones, t, [base]) {
      cones.power(1 / p, t, 1, base);
      if (typeof base !== 'number' && needsSign(base.entry)) cones.nonnegative(base);
    },
  };
}

export function powerOf(given: Affine, p: number): Affine {
  const a = requireReal('power', given);
  if (p === 1) return a;
  if (p === 0) return ones(a);
  const isWhole = p > 0 && p % 2 === 0;
  const bend = p > 0 && p < 1 ? 'concave' : 'convex';
  const outside = bend === 'convex' ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
  const common = {
    name: 'power',
    bend,
    nonnegative: true,
    domain: isWhole ? undefined : p < 0 ? 'positive entries' : `${NOT_NEGATIVE}, unless the exponent is even`,
    value: (base: number): number => (isWhole || base > 0 ? base ** p : p > 0 && base >= -EDGE ? 0 : outside),
  } as const;
  if (p > 1) return applyToEntries({ ...common, ...convexPower(a, p) }, [a]);
  requireMonotone('power', a, bend, p > 0 ? 'increasing' : 'decreasing');
  const constrain: ScalarFunction['constrain'] = (cones, t, [base]) =>
    p > 0 ? cones.power(p, base, 1, t) : cones.power(1 / (1 - p), t, base, 1);
  return applyToEntries({ ...common, constrain, isDirect: p < 0 }, [a]);
}
