// A solver's result in the terms of the model.
// biome-ignore-all lint/complexity/noArguments: surplus arguments are noticed, and must not show in the signatures
import { totalDimension } from '../problem/conic/program.js';
import { invalid } from '../problem/input/fields.js';
import { largestMagnitude } from '../problem/operators.js';
import type { Result, Status } from '../solver/types.js';
import { PLACE } from '../solver/verdict/diagnosis.js';
import { scaled } from './affine/algebra.js';
import { denseEntries } from './affine/data.js';
import { derive, describeCurvature } from './affine/derive.js';
import type { Affine, Kind, Scope } from './affine/types.js';
import { tolerated } from './arguments.js';
import type { ConicConstraint } from './constraints.js';
import { evaluator } from './evaluate.js';
import { Expression, ownedFormula } from './expression.js';
import { type Assignment, resolve } from './formula.js';
import type { FIELD, Value } from './kinds.js';
import type { Statements } from './lower.js';
import type { ModelOutcome } from './run.js';

export type ModelStatus = Exclude<Status, 'primal-infeasible' | 'dual-infeasible'> | 'infeasible' | 'unbounded';

/** A handle by which to ask for a constraint's dual, which is of this `kind`. */
export interface Constraint<K extends Kind = Kind, F = unknown> {
  readonly kind: K;
  readonly [FIELD]?: F;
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
  value<K extends Kind, F = unknown>(expression: Expression<K, F>): Value<K, F>;
  /**
   * For an equality, the rate at which the optimum grows with the right side. For any other constraint, the rate at
   * which the optimum improves as it is loosened: nonnegative, or PSD. For an infeasible model, the certificate.
   */
  dual<K extends Kind, F = unknown>(constraint: Constraint<K, F>): Value<K, F>;
  /** For an unbounded model, the change of an affine expression along a ray on which the objective improves by 1. */
  ray<K extends Kind, F = unknown>(expression: Expression<K, F>): Value<K, F>;
}

/** A model as it stood when it was solved. `handles` are in the order of its constraints. */
export interface Snapshot extends Statements {
  readonly owner: Scope;
  readonly constraints: readonly ConicConstraint[];
  readonly handles: readonly Constraint[];
  readonly assignment: Assignment;
}

/** A constant as numbers and arrays. */
function plain<K extends Kind, F>(constant: Affine): Value<K, F> {
  const { kind, rows, cols } = constant;
  const shaped = (values: Float64Array): unknown => {
    if (kind !== 'matrix') return kind === 'scalar' ? values[0] : Array.from(values);
    return Array.from({ length: rows }, (_, i) => Array.from(values.subarray(i * cols, (i + 1) * cols)));
  };
  const { re, im } = denseEntries(constant);
  return (im ? { re: shaped(re), im: shaped(im) } : shaped(re)) as Value<K, F>;
}

/** The solver's constraints and blocks mean nothing to a model's author, so a message names one of theirs. */
function strainedConstraint(constraints: Snapshot['constraints'], duals: Float64Array): string {
  let next = 0;
  const sizes = constraints.map(({ cones }) => {
    const first = next;
    next += totalDimension(cones);
    return largestMagnitude(duals.subarray(first, next));
  });
  const at = sizes.reduce((best, size, k) => (size > sizes[best] ? k : best), 0);
  return sizes.length > 1 && sizes[at] > 0
    ? ` Of the model's ${sizes.length} constraints, in the order in which they were added, number ${at + 1} has the largest dual.`
    : '';
}

function verdictOf(
  { result, point, doubt }: ModelOutcome,
  { sense, constraints }: Snapshot,
): Pick<ModelSolution, 'status' | 'message' | 'objective'> {
  const { status, message, objective } = result;
  const worst = sense === 'minimize' ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
  const caveat = message.includes('on a face')
    ? ` The proof takes several steps, and this is the last. ${message}`
    : '';
  if (status === 'primal-infeasible') {
    const proof = 'No point satisfies all the constraints. Those with a nonzero dual are the ones in conflict.';
    return { status: 'infeasible', message: proof + caveat, objective: worst };
  }
  if (status === 'dual-infeasible') {
    const proof = doubt
      ? `The objective improves without end along a ray, if any point satisfies the constraints. The search for one ended as "${doubt}".`
      : 'The constraints can be met, and the objective improves without end along a ray.';
    return { status: 'unbounded', message: proof + caveat, objective: -worst };
  }
  return { status, message: message.replace(PLACE, () => strainedConstraint(constraints, point.duals)), objective };
}

function reader(snapshot: Snapshot, x: Float64Array, operation: 'value' | 'ray'): ModelSolution['value'] {
  const { owner, variables, assignment } = snapshot;
  const evaluate = evaluator(operation, x.subarray(0, variables.coordinates));
  return function read(expression) {
    tolerated(operation, arguments, 1, 'ask for one expression at a time');
    if (!(expression instanceof Expression) && snapshot.handles.includes(expression)) {
      throw invalid(operation, 'needs an expression, but got a constraint; its multiplier is dual(constraint)');
    }
    const affine = resolve(ownedFormula(operation, expression, owner), assignment);
    if (operation === 'ray' && affine.curvature) {
      throw invalid(
        'ray',
        `needs an affine expression, but got ${describeCurvature(affine.curvature)}; ask for its argument`,
      );
    }
    return plain(evaluate(affine));
  };
}

function dualReader({ constraints, handles, sense }: Snapshot, duals: Float64Array): ModelSolution['dual'] {
  const places = new Map<Constraint, { constraint: ConicConstraint; first: number }>();
  let next = 0;
  for (const [k, constraint] of constraints.entries()) {
    places.set(handles[k], { constraint, first: next });
    next += totalDimension(constraint.cones);
  }
  return function dual(handle) {
    tolerated('dual', arguments, 1, 'ask for one constraint at a time');
    const place = places.get(handle);
    if (!place) {
      const hint =
        handle instanceof Expression ? ": keep what constrain() or lmi() returns, as in lmi(X, '>=', 0)" : '';
      throw invalid('dual', `needs a constraint that this model had when it was solved${hint}`);
    }
    const { cones, dualShape, dual: read } = place.constraint;
    const own = derive('dual', dualShape, [], read(duals.subarray(place.first)), { complex: dualShape.complex });
    return plain(cones[0].type === 'zero' && sense === 'maximize' ? scaled(own, -1) : own);
  };
}

export function solutionOf(snapshot: Snapshot, outcome: ModelOutcome): ModelSolution {
  const { x, duals } = outcome.point;
  const verdict = verdictOf(outcome, snapshot);
  const { status } = verdict;
  const instead = status === 'infeasible' ? 'dual(constraint)' : status === 'unbounded' ? 'ray(x)' : 'value(x)';
  const unavailable = (operation: string) => (): never => {
    throw invalid(operation, `has nothing to return, as the status is "${status}"; there is ${instead} to look at`);
  };
  const hasPoint = status !== 'infeasible' && status !== 'unbounded';
  return {
    ...verdict,
    result: outcome.result,
    value: hasPoint ? reader(snapshot, x, 'value') : unavailable('value'),
    dual: status === 'unbounded' ? unavailable('dual') : dualReader(snapshot, duals),
    ray: status === 'unbounded' ? reader(snapshot, x, 'ray') : unavailable('ray'),
  };
}
