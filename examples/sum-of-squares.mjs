// A lower bound on a polynomial: the largest t for which p(x) − t is a sum of squares. In one variable it is exact.
import { Model, sum } from 'longstep/model';

// p(x) = 3x⁴ − 4x³ − 12x² + 5, from the constant up. It has local minima p(−1) = 0 and p(2) = −27.
const p = [5, 0, -12, -4, 3];
const powers = Array.from({ length: (p.length + 1) / 2 }, (_, i) => i);

// p(x) − t = vᵀQv with v = (1, x, x²) and Q ⪰ 0, so the coefficient of xᵏ is the sum of Q[i][j] over i + j = k.
const model = new Model();
const Q = model.psd(powers.length);
const t = model.scalar();
const matches = p.map((coefficient, k) => {
  const terms = powers.filter((i) => powers.includes(k - i)).map((i) => Q.at(i, k - i));
  return model.constrain(sum(k === 0 ? [...terms, t] : terms), '==', coefficient);
});
model.maximize(t);
const solution = await model.solve();

console.log(`status: ${solution.status}`);
console.log(`lower bound: ${solution.value(t).toFixed(5)}`);
// The minimum grows with the coefficient of xᵏ at the rate xᵏ, so the dual for k = 1 is the minimizer.
console.log(`attained at: ${solution.dual(matches[1]).toFixed(3)}`);
