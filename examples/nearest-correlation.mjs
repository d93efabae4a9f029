// The correlation matrix nearest, in the Frobenius norm, to an estimate that is not positive semidefinite.
import { Model } from 'longstep/model';

const estimate = [
  [1, 1, 0],
  [1, 1, 1],
  [0, 1, 1],
];

const model = new Model();
const X = model.psd(estimate.length);
const distance = model.scalar();
model.constrain(X.diagonal(), '==', 1);
model.norm(X.minus(estimate), '<=', distance);
model.minimize(distance);
const solution = await model.solve();

console.log(`status: ${solution.status}`);
console.log(`distance: ${solution.objective.toFixed(5)}`);
for (const [i, row] of solution.value(X).entries()) {
  console.log(`row ${i}: ${row.map((entry) => entry.toFixed(4)).join(' ')}`);
}
