// A result's unknowns, under the names and in the order that the problem's author gave them.
import type { Block, Result } from 'longstep';
import { isMatrix, positionOf } from '../../../src/problem/packed.js';
import type { Loaded } from './loaded.js';
import type { Listing, MatrixChoice } from './types.js';

export interface Matrix extends MatrixChoice {
  block(k: number): { block: Block; entries: Float64Array };
}

export interface Unknowns {
  /** The one to show first comes first. */
  matrices: Matrix[];
  vector?: Listing;
}

const RAY = 'The certificate: a direction in which the objective improves without end.';

/** The largest matrix block, or else the first block. */
function mainBlock(blocks: readonly Block[]): number {
  const orders = blocks.map((block) => (isMatrix(block) ? block.size : 0));
  return orders.reduce((best, order, k) => (order > orders[best] ? k : best), 0);
}

/** X and Z, the author's primal side first. A certificate has only one of them. */
function solverMatrices({ problem: { blocks, convention }, isSdpa }: Loaded, result: Result): Matrix[] {
  const sides = convention?.form === 'dual' ? (['Z', 'X'] as const) : (['X', 'Z'] as const);
  const meanings = isSdpa ? ["primal, the LMI's matrix", "dual, the file's Y"] : ['primal', 'dual'];
  const matrices = sides.map((name, side) => ({
    name,
    meaning: meanings[side],
    first: 1,
    count: blocks.length,
    main: mainBlock(blocks),
    block: (k: number) => ({ block: blocks[k], entries: result[name][k] }),
  }));
  if (result.certificateError === null) return matrices;
  return [matrices[result.status === 'primal-infeasible' ? 1 : 0]];
}

function cbfUnknowns({ variables, constraints, recover }: NonNullable<Loaded['cbf']>, result: Result): Unknowns {
  const { x, duals } = recover(result);
  const isInfeasible = result.status === 'primal-infeasible';
  const [{ firstScalar, scalars }, source] = isInfeasible ? [constraints, duals] : [variables, x];
  const values = source.slice(firstScalar, firstScalar + scalars);
  if (isInfeasible) {
    // The rows of a long power cone were restated, and have no multipliers of their own.
    if (constraints.longPowers.length > 0) return { matrices: [] };
    const caption = 'The certificate: the constraints of CON whose multipliers are not near zero are in conflict.';
    const title = "The multipliers of the file's constraints";
    return { matrices: [], vector: { title, caption, name: 'Multiplier', index: 'Constraint', first: 0, values } };
  }
  const caption = result.certificateError === null ? 'Those of VAR, in its order and counted from 0.' : RAY;
  const blocks = variables.matrices.map(({ order }): Block => ({ type: 'psd', size: order }));
  const block = (k: number): ReturnType<Matrix['block']> => {
    const { first, order: n } = variables.matrices[k];
    const entries = new Float64Array(n * n).map((_, at) => x[first + positionOf(Math.floor(at / n), at % n)]);
    return { block: blocks[k], entries };
  };
  const own = { name: 'PSDVAR', meaning: "primal, the file's own", first: 0, count: blocks.length, main: 0, block };
  return {
    matrices: blocks.length > 0 ? [own] : [],
    vector: { title: "The file's variables", caption, name: 'x', index: 'Variable', first: 0, values },
  };
}

function solverVector({ isSdpa }: Loaded, { y, certificateError }: Result): Listing | undefined {
  // One kind of certificate is X alone.
  if (certificateError !== null && !y.some(Boolean)) return undefined;
  if (isSdpa) {
    const caption = certificateError === null ? "In the file's order. The download starts with them." : RAY;
    const values = y.map((value) => 0 - value);
    return { title: "The file's variables", caption, name: 'x', index: 'Variable', first: 1, values };
  }
  const caption =
    certificateError === null
      ? 'Each entry is the price of one constraint on X. The download starts with −y.'
      : 'With Z, this is the certificate: the constraints whose entries are not near zero are in conflict.';
  return { title: 'The vector y', caption, name: 'y', index: 'Constraint', first: 1, values: y };
}

export function unknownsOf(loaded: Loaded, result: Result): Unknowns {
  const { matrices, vector } = loaded.cbf
    ? cbfUnknowns(loaded.cbf, result)
    : { matrices: [], vector: solverVector(loaded, result) };
  return {
    matrices: [...matrices, ...solverMatrices(loaded, result)],
    vector: vector?.values.length ? vector : undefined,
  };
}
