// The ellipsoid { x : ‖Ax + b‖ ≤ 1 } of least volume that holds some points.
import { detRoot, Model, norm } from 'longstep/model';

// A triangle of area 6, and two points inside it.
const points = [
  [0, 0],
  [4, 0],
  [1, 3],
  [2, 1],
  [1, 1],
];

// The volume is in proportion to 1 / det A.
const model = new Model();
const A = model.psd(2);
const b = model.vector(2);
const inside = points.map((point) => model.constrain(norm(A.times(point).plus(b)), '<=', 1));
model.maximize(detRoot(A));
const { status, objective, dual } = await model.solve();

console.log(`status: ${status}`);
console.log(`area: ${(Math.PI / objective ** 2).toFixed(4)}`);
console.log(`points that hold it up: ${inside.flatMap((bound, k) => (dual(bound) > 1e-4 ? [k] : [])).join(' ')}`);
