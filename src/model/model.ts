import type { Problem, SolveOptions } from '../index.js';
import { checkCones, compile } from '../problem/conic/compile.js';
import { type ConicSet, dimension } from '../problem/conic/program.js';
import { invalid } from '../problem/input/fields.js';
import { positionOf, triangle } from '../problem/packed.js';
import {
  checkLength,
  describeShape,
  fromData,
  isSingle,
  type Kind,
  matrixShape,
  SCALAR,
  type Shape,
  vectorShape,
} from './affine.js';
import { type ConicConstraint, entrywise, matrixInequality, normBound } from './constraints.js';
import {
  Expression,
  type KindOf,
  type Matrix,
  type Operand,
  ownedAffine,
  type Scalar,
  type SumKind,
  type Vector,
} from './expression.js';
import { programOf, type Statements } from './program.js';
import { run } from './run.js';
import { type Constraint, type ModelSolution, type Snapshot, solutionOf } from './solution.js';
import { monomials } from './terms.js';

/** Variables, constraints and an objective. With no objective, any point that satisfies the constraints is optimal. */
export class Model {
  readonly #variables: ConicSet[] = [];
  readonly #constraints: ConicConstraint[] = [];
  readonly #handles: Constraint[] = [];
  #unknowns = 0;
  #goal: Pick<Statements, 'sense' | 'objective'> = { sense: 'minimize', objective: fromData('minimize', 0) };

  scalar(): Scalar {
    return this.#declare({ type: 'free', size: 1 }, SCALAR);
  }

  vector(length: number): Vector {
    return this.#declare({ type: 'free', size: checkLength('vector', length) }, vectorShape(length));
  }

  /** A matrix variable with no structure, such as a feedback gain. */
  matrix(rows: number, cols: number): Matrix {
    const size = checkLength('matrix', rows) * checkLength('matrix', cols);
    return this.#declare({ type: 'free', size }, matrixShape(rows, cols));
  }

  symmetric(order: number): Matrix {
    const size = triangle(checkLength('symmetric', order));
    return this.#declare({ type: 'free', size }, matrixShape(order), positionOf);
  }

  /** A symmetric matrix variable that is positive semidefinite. */
  psd(order: number): Matrix {
    return this.#declare({ type: 'psd', size: checkLength('psd', order) }, matrixShape(order), positionOf);
  }

  /** An equality or inequality, entry by entry. A scalar side is compared with every entry of the other. */
  constrain<L extends Operand, R extends Operand>(
    left: L,
    relation: '==' | '<=' | '>=',
    right: R,
  ): Constraint<SumKind<KindOf<L>, KindOf<R>>> {
    return this.#add(entrywise(ownedAffine('constrain', left, this), relation, ownedAffine('constrain', right, this)));
  }

  /** A linear matrix inequality: `>=` makes left − right positive semidefinite. Either side may be the number 0. */
  lmi(left: Operand, relation: '<=' | '>=', right: Operand): Constraint<'matrix'> {
    return this.#add(matrixInequality(ownedAffine('lmi', left, this), relation, ownedAffine('lmi', right, this)));
  }

  /** A bound on the Euclidean norm of a vector, or the Frobenius norm of a matrix. */
  norm(argument: Operand, relation: '<=', bound: Scalar | number): Constraint<'scalar'> {
    return this.#add(normBound(ownedAffine('norm', argument, this), relation, ownedAffine('norm', bound, this)));
  }

  /** Replaces any earlier objective. */
  minimize(objective: Scalar | number): void {
    this.#aim('minimize', objective);
  }

  /** Replaces any earlier objective. */
  maximize(objective: Scalar | number): void {
    this.#aim('maximize', objective);
  }

  /** The model as a plain problem, for `writeProblem`. Its objective, and the word primal, are the model's. */
  toProblem(): Problem {
    return compile(programOf(this.#snapshot())).problem;
  }

  /** Solves the model as it now stands. It can then be changed and solved again. */
  async solve(options?: SolveOptions): Promise<ModelSolution> {
    const snapshot = this.#snapshot();
    const { problem, recover } = compile(programOf(snapshot));
    const outcome = await run(problem, options);
    return solutionOf(snapshot, outcome, recover(outcome.result));
  }

  #declare<K extends Kind>(
    cone: ConicSet,
    shape: Shape,
    coordinate = (i: number, j: number): number => i * shape.cols + j,
  ): Expression<K> {
    checkCones([cone]);
    const { rows, cols } = shape;
    const first = this.#unknowns + 1;
    const unknown = new Int32Array(rows * cols).map((_, k) => first + coordinate(Math.floor(k / cols), k % cols));
    this.#variables.push(cone);
    this.#unknowns += dimension(cone);
    return new Expression({ ...shape, terms: monomials(unknown, new Float64Array(rows * cols).fill(1)), owner: this });
  }

  #add<K extends Kind>(constraint: ConicConstraint): Constraint<K> {
    const handle = { kind: constraint.dualShape.kind as K };
    this.#constraints.push(constraint);
    this.#handles.push(handle);
    return handle;
  }

  #aim(sense: Statements['sense'], goal: Operand): void {
    const objective = ownedAffine(sense, goal, this);
    if (!isSingle(objective)) {
      throw invalid(sense, `needs a scalar, but got ${describeShape(objective)}; use sum(), dot() or trace()`);
    }
    this.#goal = { sense, objective };
  }

  #snapshot(): Snapshot {
    return {
      ...this.#goal,
      owner: this,
      variables: [...this.#variables],
      constraints: [...this.#constraints],
      handles: [...this.#handles],
    };
  }
}
