// Uses both entry points of the installed package.
import { LongstepError, readProblem, solve, writeProblem } from 'longstep';
import { identity, Model } from 'longstep/model';

/** The least t with tI ⪰ M is the largest eigenvalue of M, which is n + 1 for this one. */
function largestEigenvalue(n) {
  const M = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? 2 : 1)));
  const model = new Model();
  const t = model.scalar();
  model.lmi(identity(n).times(t), '>=', M);
  model.minimize(t);
  return model;
}

/** Dense constraints that X = I satisfies. C is A[0], so every feasible X has the objective b[0]. */
function denseProblem(n, m) {
  const matrix = (k) =>
    Array.from({ length: n * n }, (_, at) => Math.sin(k * (1 + (at % n)) * (1 + Math.floor(at / n))));
  const A = Array.from({ length: m }, (_, k) => [matrix(k + 1)]);
  const b = A.map(([a]) => a.reduce((trace, value, at) => (at % (n + 1) ? trace : trace + value), 0));
  return { blocks: [{ type: 'psd', size: n }], C: A[0], A, b };
}

function checkOneCopy() {
  try {
    new Model().vector(-1);
  } catch (error) {
    if (error instanceof LongstepError) return;
  }
  throw new Error('longstep and longstep/model do not share one LongstepError');
}

export async function solveAll(backend) {
  checkOneCopy();
  const problem = denseProblem(20, 40);
  const dense = await solve(await readProblem(writeProblem(problem, 'cbf')), { backend });
  const modelled = await largestEigenvalue(4).solve();
  return [
    { status: dense.status, objective: dense.objective, expected: problem.b[0], backend: dense.backend },
    { status: modelled.status, objective: modelled.objective, expected: 5 },
  ];
}
