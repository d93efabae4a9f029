// A largest cut of the Petersen graph, by Goemans and Williamson's relaxation and random hyperplane rounding.
import { Model, sum } from 'longstep/model';

const n = 10;
const edges = [0, 1, 2, 3, 4].flatMap((i) => [
  [i, (i + 1) % 5],
  [i, i + 5],
  [i + 5, ((i + 2) % 5) + 5],
]);

// X stands for ssᵀ, where s[i] = ±1 is the side of vertex i. An edge is cut when (1 − s[i]s[j])/2 is 1.
const model = new Model();
const X = model.psd(n);
model.constrain(X.diagonal(), '==', 1);
model.maximize(sum(edges.map(([i, j]) => X.at(i, j).times(-0.5).plus(0.5))));
const solution = await model.solve();

// The rows of X's Cholesky factor are unit vectors, one a vertex. The small shift keeps the pivots positive.
const dot = (u, v) => u.reduce((total, value, k) => total + value * v[k], 0);
const vectors = [];
for (const [i, row] of solution.value(X).entries()) {
  const v = new Array(n).fill(0);
  for (let j = 0; j < i; j++) v[j] = (row[j] - dot(v, vectors[j])) / vectors[j][j];
  v[i] = Math.sqrt(row[i] + 1e-9 - dot(v, v));
  vectors.push(v);
}

const gaussian = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
let best = { size: 0, sides: [] };
for (let trial = 0; trial < 200; trial++) {
  const normal = Array.from({ length: n }, gaussian);
  const sides = vectors.map((v) => dot(v, normal) > 0);
  const size = edges.filter(([i, j]) => sides[i] !== sides[j]).length;
  if (size > best.size) best = { size, sides };
}

console.log(`status: ${solution.status}`);
console.log(`upper bound: ${solution.objective.toFixed(5)}`);
console.log(`edges cut: ${best.size}`);
console.log(`one side: ${best.sides.flatMap((side, i) => (side ? [i] : [])).join(' ')}`);
