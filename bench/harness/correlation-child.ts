// Builds and solves a nearest correlation matrix with the built package, in a process of its own, and prints JSON.
import { uniformSource } from './graphs.js';
import { ROOT } from './package.js';

const library: typeof import('../../src/model/index.js') = await import(new URL('dist/node/model.js', ROOT).href);
const [n, uniform] = [Number(process.argv[2]), uniformSource(1)];
const estimate = Array.from({ length: n }, () => new Array<number>(n).fill(1));
for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) estimate[i][j] = estimate[j][i] = 2 * uniform() - 1;

const began = performance.now();
const model = new library.Model();
const X = model.psd(n);
model.constrain(X.diagonal(), '==', 1);
model.minimize((process.argv[3] === 'norm' ? library.norm : library.sumSquares)(X.minus(estimate)));
const { status, method, iterations, objective } = (await model.solve()).result;
const [seconds, peakBytes] = [(performance.now() - began) / 1000, 1024 * process.resourceUsage().maxRSS];
console.log(JSON.stringify({ status, method, iterations, objective, seconds, peakBytes }));
