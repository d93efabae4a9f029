// A sparse signal from fewer measurements than unknowns. One model is solved for several weights of the penalty.
import { constant, Model, norm, sumSquares } from 'longstep/model';

// Lehmer's generator, so that each run sees the same data.
let state = 1;
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

// 20 measurements of 40 unknowns, of which three are not zero.
const A = Array.from({ length: 20 }, () => Array.from({ length: 40 }, () => 2 * random() - 1));
const b = A.map((row) => 2 * row[3] - 3 * row[17] + row[30]);

const model = new Model();
const x = model.vector(40);
const weight = model.parameter(1);
const misfit = sumSquares(constant(A).times(x).minus(b));
model.minimize(misfit.plus(weight.times(norm(x, 1))));

for (const lambda of [100, 30, 1, 0.01]) {
  weight.set(lambda);
  const { status, value } = await model.solve();
  const found = value(x).flatMap((entry, j) => (Math.abs(entry) > 0.01 ? [`x[${j}] = ${entry.toFixed(2)}`] : []));
  console.log(`weight ${lambda}: ${status}, misfit ${value(misfit).toFixed(3)}, ${found.join(', ') || 'all zero'}`);
}
