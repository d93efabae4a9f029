// A matrix of rank two from some of its entries: the completion with the least nuclear norm.
import { Model, nuclearNorm } from 'longstep/model';

// Lehmer's generator, so that each run sees the same data.
let state = 1;
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}

const table = (entry) => Array.from({ length: 20 }, (_, i) => Array.from({ length: 25 }, (_, j) => entry(i, j)));
const truth = table((i, j) => Math.sin(i + 2 * j));
const seen = table(() => Number(random() < 0.5));
const known = table((i, j) => seen[i][j] * truth[i][j]);

const model = new Model();
const X = model.matrix(20, 25);
model.constrain(X.multiply(seen), '==', known);
model.minimize(nuclearNorm(X));
const { status, objective, value } = await model.solve();

const errors = value(X.minus(truth)).flat().map(Math.abs);
console.log(`status: ${status}`);
console.log(`entries seen: ${seen.flat().filter(Boolean).length} of ${errors.length}`);
console.log(`nuclear norm: ${objective.toFixed(4)}`);
console.log(`largest error: ${Math.max(...errors).toExponential(1)}`);
