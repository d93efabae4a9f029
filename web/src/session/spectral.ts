// Eigenvalues are not part of the library's interface, so the page borrows the solver's own algebra for them.
import * as algebra from '../../../src/linalg/dense/eigen.js';
import { Workspace } from '../../../src/runtime/wasm/workspace.js';

export async function eigenvalues(matrix: Float64Array, n: number): Promise<Float64Array> {
  const ws = await Workspace.create();
  const [copy, values] = [ws.f64(n * n), ws.f64(n)];
  copy.set(matrix);
  algebra.eigenvalues(ws, copy, n, values);
  ws.dispose();
  return values.slice();
}
