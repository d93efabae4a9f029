// biome-ignore-all lint/complexity/noArguments: surplus arguments are noticed, and must not show in the signatures
import type { Problem } from '../index.js';
import { compile } from '../problem/conic/compile.js';
import { invalid } from '../problem/input/fields.js';
import { fromData } from './affine/data.js';
import { checkLength, matrixShape, SCALAR, vectorShape } from './affine/shape.js';
import type { Affine, Kind, Scope, Shape, Terms } from './affine/types.js';
import { mirroredVariable, plainVariable } from './affine/variables.js';
import { checkSquare, flagOf, isMapped, isNonnegative, tolerated, unlessIgnored, written } from './arguments.js';
import { type ConicConstraint, entrywise, matrixInequality, normBound, objectiveOf } from './constraints.js';
import { checkNormOrder } from './convex/norms.js';
import {
  Expression,
  type Matrix,
  type Operand,
  ownedFormula,
  Parameter,
  type Scalar,
  type Vector,
} from './expression.js';
import { combined, type ModelFormula, ParameterValues, resolve } from './formula.js';
import type { Data, FieldOf, KindOf, SumKind } from './kinds.js';
import type { Statements } from './lower.js';
import { programOf } from './program.js';
import { type ModelSolveOptions, run } from './run.js';
import { type Constraint, type ModelSolution, type Snapshot, solutionOf } from './solution.js';

interface SignOption {
  /** No entry may be negative. */
  readonly nonnegative?: boolean;
}

/** A vector must have length 1, as xᵀc has. */
type Single = Scalar | Vector | number;

const ONE_AT_A_TIME = "state each constraint by a call of its own, such as model.constrain(a, '<=', b)";

/** Variables, constraints and an objective. With no objective, any point that satisfies the constraints is optimal. */
export class Model {
  readonly #scope: Scope = { cones: [], starts: [], coordinates: 0 };
  readonly #parameters = new ParameterValues();
  readonly #constraints: ModelFormula<ConicConstraint>[] = [];
  readonly #handles: Constraint[] = [];
  #sense: Statements['sense'] = 'minimize';
  #objective: ModelFormula<Terms> = { result: objectiveOf('minimize', fromData('minimize', 0)) };

  constructor() {
    tolerated('Model', arguments, 0, 'options go to model.solve(), and the objective to model.minimize()');
  }

  scalar(options?: SignOption): Scalar;
  scalar(): Scalar {
    const [given] = isMapped('scalar', arguments) ? [] : tolerated('scalar', arguments, 1);
    return this.#plain('scalar', SCALAR, given, 'for several numbers, use model.vector(n)');
  }

  vector(length: number, options?: SignOption): Vector {
    const hasOptions = !isMapped('vector', arguments) && tolerated('vector', arguments, 2)[1] !== 1;
    const given = hasOptions ? options : undefined;
    const shape = vectorShape(checkLength('vector', length));
    return this.#plain('vector', shape, given, 'for a matrix, use model.matrix(rows, cols)');
  }

  /** A matrix variable with no structure, such as a feedback gain. */
  matrix(rows: number, cols: number, options?: SignOption): Matrix {
    const given = tolerated('matrix', arguments, 3).length > 2 ? options : undefined;
    return this.#plain('matrix', matrixShape(checkLength('matrix', rows), checkLength('matrix', cols)), given);
  }

  symmetric(order: number): Matrix {
    checkSquare('symmetric', arguments, 'a symmetric matrix is square');
    return this.#mirrored('symmetric', order, false, false);
  }

  /** A symmetric matrix variable that is positive semidefinite. */
  psd(order: number): Matrix {
    checkSquare('psd', arguments, 'a semidefinite matrix is square');
    return this.#mirrored('psd', order, false, true);
  }

  /** A complex matrix variable that equals its adjoint, and with `psd` is positive semidefinite. */
  hermitian(order: number, options?: { readonly psd?: boolean }): Matrix<'complex'> {
    const given =
      !isMapped('hermitian', arguments) && written('hermitian', arguments, 2).length > 1 ? options : undefined;
    return this.#mirrored('hermitian', order, true, flagOf('hermitian', given, 'psd'));
  }

  /** Data that `set` can change between solves. It stands wherever data can. */
  parameter<T extends Data>(data: T): Parameter<KindOf<T>, FieldOf<T>> {
    written('parameter', arguments, 1, 'give it its first value and nothing else: its sign is judged at each solve');
    return new Parameter(data, this.#scope, this.#parameters);
  }

  /** An equality or inequality, entry by entry. A scalar side is compared with every entry of the other. */
  constrain<L extends Operand, R extends Operand, S extends '==' | '<=' | '>=' = '==' | '<=' | '>='>(
    left: L,
    relation: S,
    right: R,
  ): Constraint<SumKind<KindOf<L>, KindOf<R>>, [S] extends ['=='] ? FieldOf<L> & FieldOf<R> : unknown> {
    tolerated('constrain', arguments, 3, ONE_AT_A_TIME);
    return this.#add('constrain', [left, right], ([a, b]) => entrywise(a, relation, b));
  }

  /** A linear matrix inequality: `>=` makes left − right positive semidefinite. Either side may be the number 0. */
  lmi<L extends Operand, R extends Operand>(
    left: L,
    relation: '<=' | '>=',
    right: R,
  ): Constraint<'matrix', FieldOf<L> & FieldOf<R>> {
    tolerated('lmi', arguments, 3, ONE_AT_A_TIME);
    return this.#add('lmi', [left, right], ([a, b]) => matrixInequality(a, relation, b));
  }

  /** A bound on the p-norm of all the entries, for p from 1 to `Infinity`. */
  norm(argument: Operand, relation: '<=', bound: Single, p: number = 2): Constraint<'scalar'> {
    tolerated('norm', arguments, 4, ONE_AT_A_TIME);
    const order = unlessIgnored(() => checkNormOrder(p)) ?? 2;
    return this.#add('norm', [argument, bound], ([a, b]) => normBound(a, relation, b, order));
  }

  /** Replaces any earlier objective. It must be convex or affine. */
  minimize(objective: Single): void {
    tolerated('minimize', arguments, 1, ONE_AT_A_TIME);
    this.#aim('minimize', objective);
  }

  /** Replaces any earlier objective. It must be concave or affine. */
  maximize(objective: Single): void {
    tolerated('maximize', arguments, 1, ONE_AT_A_TIME);
    this.#aim('maximize', objective);
  }

  /** The model as a plain problem, for `writeProblem`. Its objective, and the word primal, are the model's. */
  toProblem(): Problem {
    tolerated('toProblem', arguments, 0, 'for a file, pass the result to writeProblem()');
    return compile(programOf(this.#snapshot())).problem;
  }

  /** Solves the model as it now stands. It can then be changed and solved again. */
  async solve(options?: ModelSolveOptions): Promise<ModelSolution> {
    tolerated('solve', arguments, 1, 'put all the options in one object');
    const snapshot = this.#snapshot();
    return solutionOf(snapshot, await run(snapshot, options));
  }

  #plain<K extends Kind>(operation: string, shape: Shape, options: unknown, advice?: string): Expression<K> {
    const type = isNonnegative(operation, options, advice) ? 'nonnegative' : 'free';
    return new Expression({ result: plainVariable(this.#scope, shape, type) });
  }

  #mirrored<F>(operation: string, order: number, complex: boolean, psd: boolean): Matrix<F> {
    return new Expression({ result: mirroredVariable(this.#scope, checkLength(operation, order), complex, psd) });
  }

  #add<K extends Kind, F>(
    operation: string,
    sides: readonly unknown[],
    build: (sides: readonly Affine[]) => ConicConstraint,
  ): Constraint<K, F> {
    if (sides[1] === undefined && operation === 'norm') {
      throw invalid('norm', "of a model is a constraint, model.norm(x, '<=', t); the function norm(x) is an import");
    }
    if (sides[1] === undefined) {
      throw invalid(operation, `needs two sides, as in model.${operation}(x, '>=', 0), but the right one is undefined`);
    }
    const parts = sides.map((side) => ownedFormula(operation, side, this.#scope));
    const constraint = combined(parts, build);
    const handle = { kind: constraint.result.dualShape.kind as K };
    this.#constraints.push(constraint);
    this.#handles.push(handle);
    return handle;
  }

  #aim(sense: Statements['sense'], goal: Operand): void {
    this.#objective = combined([ownedFormula(sense, goal, this.#scope)], ([a]) => objectiveOf(sense, a));
    this.#sense = sense;
  }

  #snapshot(): Snapshot {
    const { cones, starts, coordinates } = this.#scope;
    return {
      owner: this.#scope,
      variables: { cones: [...cones], starts: [...starts], coordinates },
      sense: this.#sense,
      objective: resolve(this.#objective),
      constraints: this.#constraints.map((constraint) => resolve(constraint)),
      handles: [...this.#handles],
      assignment: this.#parameters.frozen(),
    };
  }
}
