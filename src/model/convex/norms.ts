// Absolute values, norms over all entries, and sums of squares.

import type { ConicSet } from '../../problem/conic/program.js';
import { describe, invalid } from '../../problem/input/fields.js';
import { scaled, sumOf } from '../affine/algebra.js';
import { normCoordinates, occupied } from '../affine/coordinates.js';
import { denseEntries, fromValues } from '../affine/data.js';
import { derive } from '../affine/derive.js';
import { stacked } from '../affine/layouts.js';
import { termsOf } from '../affine/pending.js';
import { total } from '../affine/reductions.js';
import { SCALAR, vectorShape } from '../affine/shape.js';
import { entryOfPlace, firstTerm, forEachRun, hasImaginary, TermsBuilder } from '../affine/terms.js';
import type { Affine, AtomRule, Auxiliary, Conic, Scope, Terms } from '../affine/types.js';
import { plainVariable } from '../affine/variables.js';
import { applied, requireConvexSizes } from './atom.js';
import { ConeList, minus, pick } from './cone-list.js';
import { largestEntry } from './numerics.js';

const CONVEX = { bend: 'convex', nonnegative: true } as const;

function moduli(constant: Affine): Float64Array {
  const { re, im } = denseEntries(constant);
  return re.map((value, k) => Math.hypot(value, im?.[k] ?? 0));
}

function euclidean(constant: Affine): number {
  const values = termsOf(constant).coefficient;
  const unit = largestEntry(values) || 1;
  return unit * Math.sqrt(values.reduce((sum, value) => sum + (value / unit) ** 2, 0));
}

function filledEntries(terms: Terms): number[] {
  const entries: number[] = [];
  forEachRun(terms, 2, (from) => entries.push(entryOfPlace(terms.place[from])));
  return entries;
}

/** That the modulus of `entries[k]` is at most entry k of `limits`, or at most its only entry. */
function withinDiscs(argument: Affine, entries: readonly number[], limits: Affine): Conic {
  const [terms, radii] = [termsOf(argument), termsOf(limits)];
  const out = new TermsBuilder(2 * entries.length);
  let row = 0;
  const cones = entries.map((entry, k): ConicSet => {
    out.addEntry(radii, limits.rows === 1 ? 0 : k, row, 1);
    const [from, to] = [firstTerm(terms, entry), firstTerm(terms, entry + 1)];
    for (let t = from; t < to; t++) out.copy(terms, t, 2 * (row + 1 + terms.place[t] - terms.place[from]), 1);
    const size = from === to ? 2 : 2 + terms.place[to - 1] - terms.place[from];
    row += size;
    return { type: 'second-order', size };
  });
  return { cones, coordinates: out.finish() };
}

/** Even a real entry gets a cone, which needs one row of (P) where two inequalities need two and a free variable. */
function absoluteRule(name: string): AtomRule {
  return {
    ...CONVEX,
    name,
    value: moduli,
    within: withinDiscs,
    bound(argument, { scope, impose }, { entries }) {
      const bounds = plainVariable(scope, vectorShape(entries.length));
      impose(withinDiscs(argument, entries, bounds));
      const out = new TermsBuilder(entries.length);
      for (const [k, entry] of entries.entries()) out.addEntry(termsOf(bounds), k, entry, 1);
      return derive(name, argument, [argument], out.finish(), { complex: false });
    },
  };
}

/** A function whose bound is one new variable, which `constrain` ties to the argument. */
export function epigraph(constrain: (argument: Affine, bound: Affine, scope: Scope) => Conic[]): AtomRule['bound'] {
  return (argument: Affine, { scope, impose }: Auxiliary) => {
    const bound = plainVariable(scope, SCALAR);
    for (const conic of constrain(argument, bound, scope)) impose(conic);
    return bound;
  };
}

export function withinBall(argument: Affine, radius: Affine): Conic {
  const coordinates = stacked([radius, normCoordinates(argument)]);
  return { cones: [{ type: 'second-order', size: coordinates.rows }], coordinates: termsOf(coordinates) };
}

function withinBox(argument: Affine, radius: Affine): Conic {
  if (hasImaginary(termsOf(argument))) return withinDiscs(argument, filledEntries(termsOf(argument)), radius);
  const { coordinates, places } = occupied(termsOf(argument));
  const entries = derive('norm', vectorShape(Math.max(1, places.length)), [argument], coordinates);
  const slacks = stacked([sumOf('norm', [radius, entries], 1), sumOf('norm', [radius, entries], -1)]);
  return { cones: [{ type: 'nonnegative', size: slacks.rows }], coordinates: termsOf(slacks) };
}

export function absolute(name: string, argument: Affine): Affine {
  requireConvexSizes(name, argument);
  return applied(absoluteRule(name), argument, argument, filledEntries(termsOf(argument)));
}

export function checkNormOrder(p: unknown): number {
  if (typeof p === 'number' && p >= 1) return p;
  const named = { fro: 'norm(X)', inf: 'norm(x, Infinity)', nuc: 'nuclearNorm(X)' }[String(p).toLowerCase()];
  throw invalid(
    'norm',
    `needs p to be a number from 1 to Infinity, not ${describe(p)}${named ? `; write ${named}` : ''}`,
  );
}

/** For 1 < p < ∞ and real entries: |aᵢ|ᵖ ≤ rᵢ tᵖ⁻¹, with Σ rᵢ ≤ t. */
function powerNormRule(name: string, p: number): AtomRule {
  return {
    ...CONVEX,
    name,
    value(at) {
      const sizes = moduli(at);
      const unit = largestEntry(sizes) || 1;
      return [unit * sizes.reduce((sum, size) => sum + (size / unit) ** p, 0) ** (1 / p)];
    },
    bound: epigraph((a, t, scope) => {
      const [entries, cones] = [filledEntries(termsOf(a)), new ConeList()];
      const shares = entries.map(() => pick(plainVariable(scope, SCALAR)));
      for (const [k, entry] of entries.entries()) cones.power(1 / p, shares[k], pick(t), pick(a, entry));
      cones.nonnegative([pick(t), ...shares.map(minus)]);
      return [cones.finish()];
    }),
  };
}

export function entrywiseNorm(name: string, argument: Affine, p: number): Affine {
  if (p === 1) return total(absolute(name, argument));
  requireConvexSizes(name, argument);
  if (p !== 2 && Number.isFinite(p)) {
    return applied(powerNormRule(name, p), argument.complex ? absolute(name, argument) : argument);
  }
  const value = (at: Affine): number[] => [p === 2 ? euclidean(at) : largestEntry(moduli(at))];
  if (p !== 2) return applied({ ...CONVEX, name, value, bound: epigraph((a, t) => [withinBox(a, t)]) }, argument);
  const bound = epigraph((a, t) => [withinBall(a, t)]);
  return applied({ ...CONVEX, name, value, bound, within: (a, _, limit) => withinBall(a, limit) }, argument);
}

/** `sign` times the sum of the squared moduli. */
export function squaredNorm(name: string, argument: Affine, sign: 1 | -1 = 1): Affine {
  requireConvexSizes(name, argument);
  const rule: AtomRule = {
    name,
    bend: sign > 0 ? 'convex' : 'concave',
    nonnegative: sign > 0,
    value: (at) => [sign * termsOf(at).coefficient.reduce((sum, value) => sum + value * value, 0)],
    // ‖a‖² ≤ 2·t·(1/2)
    bound(a, { scope, impose }) {
      const t = plainVariable(scope, SCALAR);
      const coordinates = stacked([t, fromValues(SCALAR, [1 / 2]), normCoordinates(a)]);
      impose({ cones: [{ type: 'rotated-second-order', size: coordinates.rows }], coordinates: termsOf(coordinates) });
      return scaled(t, sign);
    },
  };
  return applied(rule, argument);
}
