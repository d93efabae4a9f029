// Where a side is infeasible, F tends to a vector that is not zero, and its two parts to certificates. They get there
// slowly, and on the boundary of the cone. So a candidate is reflected in the cone and projected on its subspace in
// turn, which ends inside the cone if there is room.
import { addScaled, clear, combine, dot, norm, scale } from '../../linalg/dense/vector.js';
import type { Solution } from '../../problem/types.js';
import type { Checkpoint } from '../../runtime/checkpoint.js';
import type { AdmmInstance } from './instance.js';
import type { Splitting } from './splitting.js';

type Side = 'primal' | 'dual';

/** A candidate is dropped once its distance from the cone is this many times what it proves. */
const HOPELESS = 0.5;
/** Or if that ratio has not halved in this many rounds. */
const PATIENCE = 12;
const ROUNDING = 1e-15;
/** With 𝒜*y this small beside y, the constraints themselves contradict each other. Smaller items of y are noise. */
const DEPENDENT = 1e-7;
const NOISE = 1e-12;

/** The y with 𝒜*y = 0 that is nearest to the given one, if it is near. `v` is spoiled. */
function contradictionNear(
  instance: AdmmInstance,
  y: Float64Array,
  v: Float64Array,
  change: Float64Array,
): Solution | null {
  const { ws, operator, gram } = instance;
  const size = norm(ws, y);
  for (let pass = 0; pass < 2; pass++) {
    operator.addAdjoint(1, y, clear(ws, v));
    if (!(norm(ws, v) < DEPENDENT * size)) return null;
    operator.apply(v, change);
    gram.solve(change);
    addScaled(ws, y, -1, change);
  }
  const cleaned = y.map((value) => (Math.abs(value) > NOISE * size ? value : 0));
  return instance.restore(clear(ws, v), cleaned, v);
}

/** A ray near the last measured step that may show `side` to be infeasible, or null. */
export async function findRay(splitting: Splitting, side: Side, checkpoint: Checkpoint): Promise<Solution | null> {
  const { instance, projection } = splitting;
  const { ws, operator, gram, b, C } = instance;
  // For (P), v is 𝒜*y, which has to lie in the polar cone. For (D) it is X, which has to lie in the cone.
  const [v, excess, y, change] = [instance.vector(), instance.vector(), ws.f64(b.length), ws.f64(b.length)];
  const solveFor = (x: Float64Array): Float64Array => {
    operator.apply(x, change);
    gram.solve(change);
    return change;
  };
  try {
    if (side === 'primal') scale(ws, y, 1, splitting.correction);
    else scale(ws, v, 1, splitting.dualResidual);
    const contradiction = side === 'primal' && contradictionNear(instance, y, v, change);
    if (contradiction) return contradiction;
    for (let round = 0, mark = { round, error: HOPELESS }; ; round++) {
      await checkpoint();
      if (side === 'primal') operator.addAdjoint(1, y, clear(ws, v));
      else for (let pass = 0; pass < 2; pass++) operator.addAdjoint(-1, solveFor(v), v);
      const proof = side === 'primal' ? dot(ws, b, y) : -dot(ws, C, v);
      if (!(proof > 0)) return null;
      projection.projectOther(v, excess);
      if (side === 'dual') combine(ws, excess, 1, v, -1, excess);
      const distance = norm(ws, excess);
      const error = distance / proof;
      if (!(error <= HOPELESS)) return null;
      if (error < mark.error / 2) mark = { round, error };
      if (distance <= ROUNDING * norm(ws, v) || error <= ROUNDING || round > mark.round + PATIENCE) break;
      if (side === 'primal') addScaled(ws, y, -2, solveFor(excess));
      else addScaled(ws, v, -2, excess);
    }
    // What is left outside the cone is cut off.
    const sign = side === 'primal' ? -1 : 1;
    combine(ws, v, sign, v, -sign, excess);
    return instance.restore(v, y, v);
  } finally {
    ws.free(v, excess, y, change);
  }
}
