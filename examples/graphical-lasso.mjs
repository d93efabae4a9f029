// Which variables depend on each other directly? Those whose entry in the inverse of the covariance is not zero.
// The graphical lasso finds a sparse inverse, by a likelihood with a penalty on the entries off the diagonal.
import { diag, logDet, Model, norm } from 'longstep/model';

// A chain: each variable follows the one before it. All are correlated, but only neighbors directly.
const n = 6;
const S = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => 0.5 ** Math.abs(i - j)));

const model = new Model();
const K = model.symmetric(n);
const penalty = norm(K.minus(diag(K.diagonal())), 1);
model.maximize(logDet(K).minus(K.dot(S)).minus(penalty.times(0.2)));

const { status, value } = await model.solve();
const links = value(K).flatMap((row, i) =>
  row.flatMap((entry, j) => (j > i && Math.abs(entry) > 1e-3 ? `${i}-${j}` : [])),
);
console.log(`status: ${status}`);
console.log(`direct links: ${links.join(' ')}`);
console.log(`weight of the first: ${value(K.at(0, 1)).toFixed(4)}`);
