// Making one expression of others: whose it is, whether it is complex, and which way it bends.
import { invalid } from '../../problem/input/fields.js';
import { LongstepError } from '../../runtime/errors.js';
import { termsOf } from './pending.js';
import { describeShape, isSingle } from './shape.js';
import { forEachRun } from './terms.js';
import type { Affine, Atom, AtomEntry, Curvature, Shape, Terms } from './types.js';

type Bend = Atom['bend'];
type Traits = Partial<Pick<Affine, 'owner' | 'constant' | 'complex' | 'number' | 'curvature' | 'matrix'>>;

/** Places are twice the entries, and must be exact. */
const MAX_ENTRIES = 2 ** 52;

let sums = 0;

export function opposite(bend: Bend): Bend {
  return bend === 'convex' ? 'concave' : 'convex';
}

/** How a function came to bend an expression this way. */
export function describeBend(atom: Atom, bend: Bend): string {
  return `${atom.bend === bend ? '' : 'a negative multiple of '}${atom.name}(), which is ${bend}`;
}

/** Some function that bends an expression, in words. */
export function describeCurvature({ convex, concave }: Curvature): string {
  return convex ? describeBend(convex, 'convex') : describeBend(concave as Atom, 'concave');
}

export function atomEntryAt({ unknown, derived }: Terms, t: number): AtomEntry | undefined {
  const found = unknown[t] < 0 ? derived[~unknown[t]] : undefined;
  return found && 'atom' in found ? found : undefined;
}

/** Which ways the terms from ≤ t < to bend. */
export function bendsOf(terms: Terms, from: number, to: number): Curvature {
  const found: { [B in Bend]?: Atom } = {};
  for (let t = from; t < to; t++) {
    const atom = atomEntryAt(terms, t)?.atom;
    if (atom) found[terms.coefficient[t] > 0 ? atom.bend : opposite(atom.bend)] ??= atom;
  }
  return found;
}

/** Refuses an entry that is neither convex nor concave. */
function checkedCurvature(operation: string, terms: Terms): Curvature | undefined {
  forEachRun(terms, 1, (from, to) => {
    const here = bendsOf(terms, from, to);
    if (here.convex && here.concave) {
      const both = `${describeBend(here.convex, 'convex')}, to ${describeBend(here.concave, 'concave')}`;
      throw invalid(operation, `would add ${both}. A sum must be of convex terms only, or of concave terms only`);
    }
    if ((here.convex || here.concave) && terms.place[from] & 1) {
      throw invalid(operation, `got ${describeCurvature(here)}, and can only multiply that by real numbers`);
    }
  });
  const all = bendsOf(terms, 0, terms.place.length);
  return all.convex || all.concave ? all : undefined;
}

function commonOwner(operation: string, parts: readonly Affine[]): Affine['owner'] {
  const owner = parts.find((part) => part.owner)?.owner;
  if (parts.every((part) => !part.owner || part.owner === owner)) return owner;
  throw invalid(operation, 'cannot mix variables of two different models: make them all from one Model');
}

function checkEntries(operation: string, shape: Shape): void {
  if (shape.rows * shape.cols <= MAX_ENTRIES) return;
  throw new LongstepError('limit', `${operation} would make ${describeShape(shape)}, too many entries to number`);
}

/** An expression with this body. What `traits` does not say follows from the parts. */
export function derive(
  operation: string,
  shape: Shape,
  parts: readonly Affine[],
  body: Affine['body'],
  traits: Traits = {},
): Affine {
  checkEntries(operation, shape);
  const owner = traits.owner ?? commonOwner(operation, parts);
  const mayBend = body.form === 'terms' && parts.some((part) => part.curvature);
  return {
    kind: shape.kind,
    rows: shape.rows,
    cols: shape.cols,
    owner,
    constant: traits.constant ?? parts.every((part) => part.constant),
    complex: traits.complex ?? parts.some((part) => part.complex),
    number: shape.kind === 'scalar' || (isSingle(shape) && (traits.number ?? parts.some((part) => part.number))),
    curvature: traits.curvature ?? (mayBend ? checkedCurvature(operation, body) : undefined),
    matrix: traits.matrix,
    deferred: body.form === 'sandwich' || (body.form === 'sum' && body.parts.some((part) => part.deferred)),
    body,
    terms: undefined,
  };
}

/** Σ weights[k]·parts[k], for parts that have the entries of `shape` or are zero. `others` only lend their traits. */
export function weightedSum(
  operation: string,
  shape: Shape,
  parts: readonly Affine[],
  weights: readonly number[],
  others: readonly Affine[] = [],
): Affine {
  const found: { [B in Bend]?: Atom } = {};
  for (const [k, { curvature }] of parts.entries()) {
    if (!curvature || weights[k] === 0) continue;
    found.convex ??= weights[k] > 0 ? curvature.convex : curvature.concave;
    found.concave ??= weights[k] > 0 ? curvature.concave : curvature.convex;
  }
  const curvature = found.convex || found.concave ? found : undefined;
  const all = [...parts, ...others];
  const number = all.every((part) => part.number);
  const sum = derive(operation, shape, all, { form: 'sum', parts, weights, age: sums++ }, { curvature, number });
  // The two kinds may lie in different entries, or cancel.
  return found.convex && found.concave ? derive(operation, shape, all, termsOf(sum), { number }) : sum;
}
