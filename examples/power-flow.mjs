// Bounds the cost of running an AC power grid, by the semidefinite relaxation of optimal power flow.
// `node examples/power-flow.mjs FILE` takes a MATPOWER case, such as those of PGLib-OPF, in place of the grid below.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { Model, stack, sum, sumSquares } from 'longstep/model';

// A ring of five buses with a chord, in MATPOWER's columns. The cheap generator is behind a weak line.
const SMALL_GRID = {
  baseMVA: [[100]],
  bus: [0, 90, 40, 120, 60].map((load, i) => [i + 1, 1, load, load / 4, 0, 0, 1, 1, 0, 230, 1, 1.05, 0.95]),
  gen: [1, 3].map((bus) => [bus, 0, 0, 150, -150, 1, 100, 1, 300, 0]),
  gencost: [15, 30].map((price) => [2, 0, 0, 3, 0.01, price, 0]),
  branch: [
    [1, 2, 0.02, 0.06, 0.03, 110],
    [2, 3, 0.02, 0.08, 0.02, 150],
    [3, 4, 0.01, 0.04, 0.02, 150],
    [4, 5, 0.03, 0.1, 0.02, 150],
    [5, 1, 0.02, 0.07, 0.03, 150],
    [2, 4, 0.04, 0.12, 0.01, 150],
  ].map((line) => [...line, 0, 0, 0, 0, 1, -30, 30]),
};

function readCase(file) {
  const bytes = readFileSync(file);
  const text = String(file.endsWith('.gz') ? gunzipSync(bytes) : bytes).replace(/%.*/g, '');
  const table = (name) => {
    const found = text.match(new RegExp(`mpc\\.${name}\\s*=\\s*(?:\\[([^\\]]*)|([^;]*))`));
    if (!found) throw new Error(`${file} has no mpc.${name}`);
    const rows = (found[1] ?? found[2]).split(/[;\n]/).filter((row) => row.trim());
    return rows.map((row) => row.match(/[^\s,]+/g).map((word) => Number(word.replace('Inf', 'Infinity'))));
  };
  return Object.fromEntries(Object.keys(SMALL_GRID).map((name) => [name, table(name)]));
}

const { baseMVA, bus, gen, gencost, branch } = process.argv[2] ? readCase(process.argv[2]) : SMALL_GRID;
const [[base]] = baseMVA;
const index = new Map(bus.map(([name], i) => [name, i]));
const polar = (size, angle) => ({ re: size * Math.cos(angle), im: size * Math.sin(angle) });
const radians = (degrees) => (degrees * Math.PI) / 180;

// W stands for VVᴴ, where V holds the buses' voltages. The relaxation forgets that it has rank one.
const model = new Model();
const W = model.hermitian(bus.length, { psd: true });
const between = (x, least, most) => {
  if (least === most) return model.constrain(x, '==', least);
  if (Number.isFinite(least)) model.constrain(x, '>=', least);
  if (Number.isFinite(most)) model.constrain(x, '<=', most);
};

// The complex power that leaves each bus, term by term.
const leaving = bus.map(([, , , , shuntP, shuntQ, , , , , , most, least], i) => {
  between(W.at(i, i).real(), least ** 2, most ** 2);
  return [W.at(i, i).times({ re: shuntP / base, im: -shuntQ / base })];
});

for (const [from, to, r, x, charging, rating, , , ratio, shift, isOn, leastAngle, mostAngle] of branch) {
  if (!isOn) continue;
  const [f, t, tap] = [index.get(from), index.get(to), ratio || 1];
  const [admittance, angle] = [1 / Math.hypot(r, x), Math.atan2(x, r)];
  for (const [i, j, ownTap, turn] of [
    [f, t, tap, -radians(shift)],
    [t, f, 1, radians(shift)],
  ]) {
    const { re, im } = polar(admittance, angle);
    const own = W.at(i, i).times({ re: re / ownTap ** 2, im: (im - charging / 2) / ownTap ** 2 });
    const flow = own.minus(W.at(i, j).times(polar(admittance / tap, angle + turn)));
    leaving[i].push(flow);
    if (rating > 0) model.norm(stack([flow.real(), flow.imag()]), '<=', rating / base);
  }
  if (leastAngle < mostAngle && mostAngle - leastAngle <= 180) {
    const turnedBy = (degrees) => W.at(f, t).times(polar(1, -radians(degrees)));
    model.constrain(turnedBy(leastAngle).imag(), '>=', 0);
    model.constrain(turnedBy(mostAngle).imag(), '<=', 0);
  }
}

const [outputs, costs] = [[], []];
for (const [k, [at, , , mostQ, leastQ, , , isOn, mostP, leastP]] of gen.entries()) {
  if (!isOn) continue;
  const [kind, , , count, ...coefficients] = gencost[k];
  if (kind !== 2 || count > 3) throw new Error(`The cost of generator ${k + 1} is no polynomial of degree 2 or less`);
  const [fixed = 0, linear = 0, quadratic = 0] = coefficients.slice(0, count).reverse();
  const [p, q] = [model.scalar(), model.scalar()];
  between(p, leastP / base, mostP / base);
  between(q, leastQ / base, mostQ / base);
  leaving[index.get(at)].push(p.times(-1), q.times({ re: 0, im: -1 }));
  outputs.push(p.times(base));
  costs.push(p.times(linear * base).plus(fixed));
  if (quadratic > 0) costs.push(sumSquares(p).times(quadratic * base ** 2));
}

for (const [i, [, , loadP, loadQ]] of bus.entries()) {
  model.constrain(sum(leaving[i]), '==', { re: -loadP / base, im: -loadQ / base });
}
model.minimize(sum(costs));

const { status, objective, value, result } = await model.solve();
console.log(`status: ${status}`);
console.log(`iterations: ${result.iterations}`);
if (Number.isFinite(objective)) {
  console.log(`least cost: ${objective.toFixed(2)}`);
  console.log(`losses in MW: ${(value(sum(outputs)) - bus.reduce((total, row) => total + row[2], 0)).toFixed(2)}`);
  // If this is zero, W has rank one. Its first column then gives voltages that attain the bound.
  const [first, diagonal] = [value(W.column(0)), value(W.diagonal().real())];
  const misses = diagonal.map((square, i) => 1 - (first.re[i] ** 2 + first.im[i] ** 2) / (square * diagonal[0]));
  console.log(`distance from rank one: ${Math.max(...misses).toExponential(1)}`);
}
