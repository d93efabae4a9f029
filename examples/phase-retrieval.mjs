// Recovers a complex signal x from the magnitudes |aᴴx|² of random measurements, whose phases are lost.
// Each is linear in X = x xᴴ, with the matrix a aᴴ of rank one, and the X of least trace that fits them all is x xᴴ.
// Usage: node examples/phase-retrieval.mjs [length of the signal]
import { solve } from 'longstep';

const n = Number(process.argv[2] ?? 32);
const m = 6 * n;
const indices = Array.from({ length: n }, (_, i) => i);

let state = 1;
function noise() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647 - 0.5;
}

/** aᴴx, as its real and imaginary parts. */
const inner = (a, x) => [
  indices.reduce((sum, i) => sum + a.re[i] * x.re[i] + a.im[i] * x.im[i], 0),
  indices.reduce((sum, i) => sum + a.re[i] * x.im[i] - a.im[i] * x.re[i], 0),
];
const magnitude = (a, x) => Math.hypot(...inner(a, x));

// A chirp under a bell.
const bell = (i) => Math.exp(-8 * (i / n - 0.5) ** 2);
const signal = {
  re: indices.map((i) => bell(i) * Math.cos((2 * i * i) / n)),
  im: indices.map((i) => bell(i) * Math.sin((2 * i * i) / n)),
};
const measurements = Array.from({ length: m }, () => ({ re: indices.map(noise), im: indices.map(noise) }));

// A constraint is its one vector: 2n numbers, where the matrix would take n².
const result = await solve({
  blocks: [{ type: 'hermitian', size: n }],
  C: [{ row: indices, col: indices, value: indices.map(() => 1) }],
  A: measurements.map((a) => [{ factors: [a] }]),
  b: measurements.map((a) => magnitude(a, signal) ** 2),
});

// Any column of x xᴴ is a multiple of x. The one with the largest diagonal entry is the most accurate.
const [X] = result.X;
const j = indices.reduce((best, i) => (X[i * n + i] > X[best * n + best] ? i : best));
const column = (offset) => indices.map((i) => X[offset + i * n + j] / Math.sqrt(X[j * n + j]));
const found = { re: column(0), im: column(n * n) };

// No magnitude shows a phase that all entries share, so that is matched before the two are compared.
const [cos, sin] = inner(found, signal).map((part) => part / magnitude(found, signal));
const misfits = indices.flatMap((i) => [
  cos * found.re[i] - sin * found.im[i] - signal.re[i],
  sin * found.re[i] + cos * found.im[i] - signal.im[i],
]);

console.log(`status: ${result.status}`);
console.log(`measurements: ${m}`);
console.log(
  `relative error of the signal: ${(Math.hypot(...misfits) / Math.sqrt(magnitude(signal, signal))).toExponential(1)}`,
);
