// The Lovász number of the Petersen graph, which is known to be 4.
import { Model } from 'longstep/model';

const edges = [0, 1, 2, 3, 4].flatMap((i) => [
  [i, (i + 1) % 5],
  [i, i + 5],
  [i + 5, ((i + 2) % 5) + 5],
]);

const model = new Model();
const X = model.psd(10);
model.constrain(X.trace(), '==', 1);
for (const [i, j] of edges) model.constrain(X.at(i, j), '==', 0);
model.maximize(X.sum());

const printRow = (...cells) => console.log(cells.map((cell, k) => `${cell}`.padStart(k ? 13 : 4)).join(''));
console.log('The Lovász number of the Petersen graph\n');
printRow('iter', 'primal', 'dual', 'gap', 'residual', 'step');
const { status, objective, result } = await model.solve({
  onIteration: (it) =>
    printRow(
      it.iteration,
      it.objective.toFixed(8),
      it.dualObjective.toFixed(8),
      it.gap.toExponential(1),
      Math.max(it.primalResidual, it.dualResidual).toExponential(1),
      it.step.toFixed(3),
    ),
});

const distance = Math.abs(objective - 4);
console.log(`\nstatus: ${status}`);
console.log(`worst DIMACS error: ${Math.max(...result.errors.map(Math.abs)).toExponential(1)}`);
console.log(`Lovász number: ${objective.toFixed(8)}`);
console.log(`distance from the exact value 4: ${distance.toExponential(1)}`);
if (status !== 'optimal' || distance > 1e-5) process.exitCode = 1;
