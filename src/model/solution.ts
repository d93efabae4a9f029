// A solver's result in the terms of the model.
import { type ConicPoint, dimension } from '../problem/conic/program.js';
import { invalid } from '../problem/input/fields.js';
import type { Result, Status } from '../solver/types.js';
import type { Kind, Shape } from './affine.js';
import type { ConicConstraint } from './constraints.js';
import { type Expression, ownedAffine } from './expression.js';
import type { Statements } from './program.js';
import type { ModelOutcome } from './run.js';
import { evaluate, ONE } from './terms.js';

export type Value<K extends Kind> = K extends 'scalar' ? number : K extends 'vector' ? number[] : number[][];

export type ModelStatus = Exclude<Status, 'primal-infeasible' | 'dual-infeasible'> | 'infeasible' | 'unbounded';

/** A handle by which to ask for a constraint's dual, which is of this `kind`. */
export interface Constraint<K extends Kind = Kind> {
  readonly kind: K;
}

export interface ModelSolution {
  readonly status: ModelStatus;
  /** Why the solve stopped and, if it fell short, what to try. */
  readonly message: string;
  /** Infinitely bad for an infeasible model, and infinitely good for an unbounded one. */
  readonly objective: number;
  /** The solver's own result, for `model.toProblem()`. It holds the errors and the history, and can be a `start`. */
  readonly result: Result;
  /** The value of a variable, or of any expression, at the best point found. */
  value<K extends Kind>(expression: Expression<K>): Value<K>;
  /**
   * For an equality, the rate at which the optimum grows with the right side. For any other constraint, the rate at
   * which the optimum improves as it is loosened: nonnegative, or PSD. For an infeasible model, the certificate.
   */
  dual<K extends Kind>(constraint: Constraint<K>): Value<K>;
  /** For an unbounded model, the change of an expression along a ray on which the objective improves by 1. */
  ray<K extends Kind>(expression: Expression<K>): Value<K>;
}

/** A model as it stood when it was solved. `handles` are in the order of its constraints. */
export interface Snapshot extends Statements {
  readonly owner: object;
  readonly handles: readonly Constraint[];
}

function shaped<K extends Kind>({ kind, rows, cols }: Shape, entry: (i: number, j: number) => number): Value<K> {
  if (kind === 'scalar') return entry(0, 0) as Value<K>;
  const row = (i: number): number[] => Array.from({ length: cols }, (_, j) => entry(i, j));
  return Array.from({ length: rows }, (_, i) => (kind === 'vector' ? entry(i, 0) : row(i))) as Value<K>;
}

function verdictOf(
  { result, doubt }: ModelOutcome,
  sense: Statements['sense'],
): Pick<ModelSolution, 'status' | 'message' | 'objective'> {
  const { status, message, objective } = result;
  const worst = sense === 'minimize' ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
  if (status === 'primal-infeasible') {
    const proof = 'No point satisfies all the constraints. Those with a nonzero dual are the ones in conflict.';
    return { status: 'infeasible', message: proof, objective: worst };
  }
  if (status === 'dual-infeasible') {
    const proof = doubt
      ? `The objective improves without end along a ray, if any point satisfies the constraints. The search for one ended as "${doubt}".`
      : 'The constraints can be met, and the objective improves without end along a ray.';
    return { status: 'unbounded', message: proof, objective: -worst };
  }
  return { status, message, objective };
}

/** Reads expressions at x, with their constants counted `one` times. */
function reader(owner: object, x: Float64Array, one: 0 | 1, operation: string): ModelSolution['value'] {
  const point = new Float64Array(x.length + 1);
  point[ONE] = one;
  point.set(x, 1);
  return (expression) => {
    const affine = ownedAffine(operation, expression, owner);
    if (affine.terms.unknown.some((unknown) => unknown >= point.length)) {
      throw invalid(operation, 'got a variable that was added after this solve');
    }
    const values = evaluate(affine.terms, point);
    return shaped(affine, (i, j) => values[i * affine.cols + j]);
  };
}

function dualReader({ constraints, handles, sense }: Snapshot, duals: Float64Array): ModelSolution['dual'] {
  const places = new Map<Constraint, { constraint: ConicConstraint; first: number }>();
  let next = 0;
  for (const [k, constraint] of constraints.entries()) {
    places.set(handles[k], { constraint, first: next });
    next += dimension(constraint.cone);
  }
  return (handle) => {
    const place = places.get(handle);
    if (!place) throw invalid('dual', 'needs a constraint that this model had when it was solved');
    const { cone, dualShape, dualEntry } = place.constraint;
    const own = duals.subarray(place.first);
    const sign = cone.type === 'zero' && sense === 'maximize' ? -1 : 1;
    return shaped(dualShape, (i, j) => sign * dualEntry(own, i, j));
  };
}

export function solutionOf(snapshot: Snapshot, outcome: ModelOutcome, { x, duals }: ConicPoint): ModelSolution {
  const verdict = verdictOf(outcome, snapshot.sense);
  const { status } = verdict;
  const unavailable = (operation: string) => (): never => {
    throw invalid(operation, `has nothing to return, as the status is "${status}"`);
  };
  const hasPoint = status !== 'infeasible' && status !== 'unbounded';
  return {
    ...verdict,
    result: outcome.result,
    value: hasPoint ? reader(snapshot.owner, x, 1, 'value') : unavailable('value'),
    dual: status === 'unbounded' ? unavailable('dual') : dualReader(snapshot, duals),
    ray: status === 'unbounded' ? reader(snapshot.owner, x, 0, 'ray') : unavailable('ray'),
  };
}
