// Each kind of constraint as coordinates that must lie in a cone, and the objective. The rules of convexity end here.
import { coordinateOf } from '../problem/conic/program.js';
import { describe, invalid } from '../problem/input/fields.js';
import { broadcastAdvice, scaled, spread, sumOf } from './affine/algebra.js';
import { isMirrored, lowerTriangle, occupied, requireMirrored, semidefinite } from './affine/coordinates.js';
import { atomEntryAt, derive, describeBend, describeCurvature, opposite } from './affine/derive.js';
import { requireReal } from './affine/entries.js';
import { termsOf } from './affine/pending.js';
import { describeShape, isSingle, matrixShape, mismatch, SCALAR, sameShape, vectorShape } from './affine/shape.js';
import { constantTerms, entryOfPlace, forEachRun, ONE, TermsBuilder } from './affine/terms.js';
import type { Affine, Atom, Conic, Shape, Terms } from './affine/types.js';
import { entrywiseNorm, withinBall } from './convex/norms.js';

export interface ConicConstraint extends Conic {
  readonly dualShape: Shape & { readonly complex: boolean };
  /** The dual as a constant's terms, from the duals of the coordinates. */
  dual(duals: Float64Array): Terms;
}

const SEMIDEFINITE = "for semidefiniteness write model.lmi(X, '>=', 0)";
const MARGIN = "no inequality is strict, so leave a margin, as in (x, '>=', 1e-6)";
const RELATION_ADVICE = new Map([
  ['>>', SEMIDEFINITE],
  ['<<', SEMIDEFINITE],
  ['>', MARGIN],
  ['<', MARGIN],
]);

function checkRelation(operation: string, relation: unknown, allowed: readonly string[], advice = ''): void {
  if (allowed.includes(relation as string)) return;
  const choices = allowed.map((item) => `"${item}"`).join(' or ');
  const usage = relation === undefined ? `write model.${operation}(left, '<=', right)` : advice;
  const hint = RELATION_ADVICE.get(relation as string) ?? usage;
  throw invalid(operation, `needs ${choices} between its two sides, not ${describe(relation)}${hint && `; ${hint}`}`);
}

/** Refuses an expression that bends the other way from `bend`. */
function requireBend(operation: string, a: Affine, bend: Atom['bend'], role: string, advice: string): void {
  const atom = a.curvature?.[opposite(bend)];
  if (!atom) return;
  throw invalid(
    operation,
    `needs ${role} to be ${bend} or affine, but got ${describeBend(atom, opposite(bend))}. ${advice}`,
  );
}

function requireAffineSides(operation: string, what: string, sides: readonly Affine[], advice: string): void {
  const curvature = sides.find((side) => side.curvature)?.curvature;
  if (curvature)
    throw invalid(operation, `needs ${what} to be affine, but got ${describeCurvature(curvature)}. ${advice}`);
}

const BOUNDS = 'A convex function can only be bounded from above, and a concave one from below';

/** What the relation makes zero, nonnegative or PSD. */
function slackOf(operation: string, left: Affine, relation: string, right: Affine): Affine {
  if (relation !== '==') {
    const [smaller, larger] = relation === '<=' ? [left, right] : [right, left];
    requireBend(operation, smaller, 'convex', 'the smaller side', BOUNDS);
    requireBend(operation, larger, 'concave', 'the larger side', BOUNDS);
  }
  const difference = sumOf(operation, [left, right], -1);
  return relation === '<=' ? scaled(difference, -1) : difference;
}

/** `forEach` gives the value at each place. With `isFolded` those are of a lower triangle, and are mirrored. */
function constantOf(
  cols: number,
  isFolded: boolean,
  forEach: (visit: (place: number, value: number) => void) => void,
): Terms {
  const out = new TermsBuilder();
  forEach((place, value) => {
    out.push(place, ONE, value);
    const [i, j] = [Math.floor(entryOfPlace(place) / cols), entryOfPlace(place) % cols];
    if (isFolded && i !== j) out.push(2 * (j * cols + i) + (place & 1), ONE, place & 1 ? -value : value);
  });
  return out.finish();
}

// The duals are read by functions of their own, whose closures do not keep the sides' terms alive.

function entrywiseDual(places: Float64Array, cols: number, isFolded: boolean): ConicConstraint['dual'] {
  // An entry and its mirror image share one multiplier.
  const share = (place: number): number => (isFolded && entryOfPlace(place) % (cols + 1) !== 0 ? 0.5 : 1);
  return (duals) =>
    constantOf(cols, isFolded, (visit) => {
      for (const [r, place] of places.entries()) visit(place, share(place) * duals[r]);
    });
}

function matrixDual(type: 'psd' | 'hermitian', n: number): ConicConstraint['dual'] {
  return (duals) =>
    constantOf(n, true, (visit) => {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) {
          visit(2 * (i * n + j), duals[coordinateOf(type, i, j)]);
          if (type === 'hermitian' && j < i) visit(2 * (i * n + j) + 1, duals[coordinateOf(type, i, j) + 1]);
        }
      }
    });
}

/** Gives `read` the first coordinate of each cone, over its scale. */
function headsDual(
  cones: Conic['cones'],
  scales: readonly number[],
  read: ConicConstraint['dual'],
): ConicConstraint['dual'] {
  return (duals) => {
    const heads = new Float64Array(cones.length);
    for (let k = 0, head = 0; k < cones.length; head += cones[k++].size) heads[k] = duals[head] / scales[k];
    return read(heads);
  };
}

/**
 * Where each entry of a slack is something affine less a multiple of one function, that is the function's bound, and
 * no variable need stand for it. So a thousand bounds on norms add nothing to the order of the Schur matrix of (D).
 */
function directBound(slack: Affine, terms: Terms, isFolded: boolean): Omit<ConicConstraint, 'dualShape'> | undefined {
  const atom = slack.curvature?.concave;
  if (!atom?.within) return undefined;
  const out = new TermsBuilder();
  const [entries, places, scales]: number[][] = [[], [], []];
  let isDirect = true;
  forEachRun(terms, 1, (from, to) => {
    const curved: number[] = [];
    for (let t = from; t < to; t++) if (atomEntryAt(terms, t)) curved.push(t);
    const entry = curved.length === 1 ? atomEntryAt(terms, curved[0]) : undefined;
    // A norm that is compared with many limits would be stated once for each.
    isDirect &&= entry?.atom === atom && entry.index > (entries.at(-1) ?? -1);
    if (!isDirect || !entry) return;
    const scale = -terms.coefficient[curved[0]];
    for (let t = from; t < to; t++) if (t !== curved[0]) out.copy(terms, t, 2 * entries.length, 1 / scale);
    entries.push(entry.index);
    places.push(terms.place[from]);
    scales.push(scale);
  });
  if (!isDirect || entries.length === 0) return undefined;
  const conic = atom.within(
    atom.argument,
    entries,
    derive('constrain', vectorShape(entries.length), [slack], out.finish()),
  );
  return {
    ...conic,
    dual: headsDual(conic.cones, scales, entrywiseDual(Float64Array.from(places), slack.cols, isFolded)),
  };
}

export function entrywise(left: Affine, relation: string, right: Affine): ConicConstraint {
  checkRelation('constrain', relation, ['==', '<=', '>=']);
  if (relation === '==') requireAffineSides('constrain', 'both sides of "=="', [left, right], BOUNDS);
  const sides = sameShape(left, right) ? [left, right] : [spread(left, right), spread(right, left)];
  if (!sameShape(sides[0], sides[1])) throw mismatch('constrain', left, right, broadcastAdvice(left, right));
  const difference = slackOf('constrain', sides[0], relation, sides[1]);
  const slack = relation === '==' ? difference : requireReal('constrain', difference, SEMIDEFINITE);
  const { kind, rows, cols, complex } = slack;
  const dualShape = { kind, rows, cols, complex };
  const isFolded = isMirrored(slack, sides);
  const terms = isFolded ? lowerTriangle(slack, 1) : termsOf(slack);
  const direct = directBound(slack, terms, isFolded);
  if (direct) return { ...direct, dualShape };
  const { coordinates, places } = occupied(terms);
  return {
    cones: [{ type: relation === '==' ? 'zero' : 'nonnegative', size: places.length }],
    coordinates,
    dualShape,
    dual: entrywiseDual(places, cols, isFolded),
  };
}

export function matrixInequality(left: Affine, relation: string, right: Affine): ConicConstraint {
  checkRelation('lmi', relation, ['<=', '>='], relation === '==' ? 'an equality is stated by model.constrain()' : '');
  requireAffineSides('lmi', 'both sides', [left, right], 'Constrain a new variable by it, and use the variable here');
  const slack = slackOf('lmi', left, relation, right);
  requireMirrored('lmi', slack, [left, right]);
  const conic = semidefinite(slack);
  const dual = matrixDual(conic.cones[0].type as 'psd' | 'hermitian', slack.rows);
  return { ...conic, dualShape: { ...matrixShape(slack.rows), complex: slack.complex }, dual };
}

export function normBound(argument: Affine, relation: string, bound: Affine, p: number): ConicConstraint {
  checkRelation('norm', relation, ['<='], relation === '>=' || relation === '==' ? BOUNDS.toLowerCase() : '');
  if (!isSingle(bound)) throw invalid('norm', `needs a scalar bound, but got ${describeShape(bound)}`);
  const radius = requireReal('norm', bound);
  requireBend('norm', radius, 'concave', 'its bound', BOUNDS);
  const dualShape = { ...SCALAR, complex: false };
  if (p === 2 && !argument.curvature) {
    const ball = withinBall(argument, radius);
    return { ...ball, dualShape, dual: headsDual(ball.cones, [1], constantTerms) };
  }
  return { ...entrywise(entrywiseNorm('norm', argument, p), '<=', radius), dualShape };
}

export function objectiveOf(sense: 'minimize' | 'maximize', goal: Affine): Terms {
  if (!isSingle(goal)) {
    throw invalid(sense, `needs a scalar, but got ${describeShape(goal)}; use sum(), dot() or trace()`);
  }
  const rule = 'A convex function can only be minimized, and a concave one maximized';
  requireBend(sense, goal, sense === 'minimize' ? 'convex' : 'concave', 'the objective', rule);
  return termsOf(requireReal(sense, goal));
}
