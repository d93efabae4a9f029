// Eigenvalues are not part of the library's interface, so the page borrows the solver's own algebra for them.
import * as algebra from '../../../src/linalg/dense/eigen.js';
import { Workspace } from '../../../src/runtime/wasm/workspace.js';

interface Decomposition {
  values: Float64Array;
  /** The eigenvectors, row by row. */
  vectors: Float64Array;
}

async function apply(routine: typeof algebra.eigen, matrix: Float64Array, n: number): Promise<Decomposition> {
  const ws = await Workspace.create();
  const [vectors, values] = [ws.f64(n * n), ws.f64(n)];
  vectors.set(matrix);
  routine(ws, vectors, n, values);
  ws.dispose();
  return { values: values.slice(), vectors };
}

export function decompose(matrix: Float64Array, n: number): Promise<Decomposition> {
  return apply(algebra.eigen, matrix, n);
}

export async function eigenvalues(matrix: Float64Array, n: number): Promise<Float64Array> {
  return (await apply(algebra.eigenvalues, matrix, n)).values;
}
