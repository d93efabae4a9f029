// Models of a usual size times `scale`. Each makes its data at once, and returns the routine that builds the model.
import type * as Modelling from '../../src/model/index.js';
import { seeded } from '../../test/support/random.js';

type Case = (scale: number) => { size: string; build(library: typeof Modelling, model: Modelling.Model): void };

const { normal, below } = seeded(1);
const list = <T>(length: number, item: (k: number) => T): T[] => Array.from({ length }, (_, k) => item(k));
const dense = (rows: number, cols: number): Float64Array[] => list(rows, () => new Float64Array(cols).map(normal));

function sparse(rows: number, cols: number, count: number) {
  return {
    rows,
    cols,
    row: list(count, () => below(rows)),
    col: list(count, () => below(cols)),
    value: list(count, normal),
  };
}

export const MODELS: Record<string, Case> = {
  'diagonal of A X Aᵀ'(scale) {
    const [n, m] = [50 * scale, 300 * scale];
    const A = dense(m, n);
    return {
      size: `${n} × ${m}`,
      build({ constant }, model) {
        const [X, data] = [model.psd(n), constant(A)];
        model.constrain(data.times(X).times(data.transpose()).diagonal(), '==', 1);
        model.minimize(X.trace());
      },
    };
  },

  'dense lasso'(scale) {
    const [m, n] = [100 * scale, 200 * scale];
    const [A, b] = [dense(m, n), list(m, normal)];
    return {
      size: `${m} × ${n}`,
      build({ constant, norm, sumSquares }, model) {
        const x = model.vector(n);
        model.minimize(sumSquares(constant(A).times(x).minus(b)).plus(norm(x, 1)));
      },
    };
  },

  'sparse nonnegative least squares'(scale) {
    const [m, n] = [2000 * scale, 5000 * scale];
    const [A, b] = [sparse(m, n, 20 * m), list(m, normal)];
    return {
      size: `${m} × ${n}`,
      build({ constant, norm }, model) {
        model.minimize(
          norm(
            constant(A)
              .times(model.vector(n, { nonnegative: true }))
              .minus(b),
          ),
        );
      },
    };
  },

  'max-cut by a chain of plus'(scale) {
    const n = 100 * scale;
    const edges = list(20 * n, () => [below(n), below(n)]);
    return {
      size: `${n} vertices`,
      build({ constant }, model) {
        const X = model.psd(n);
        model.constrain(X.diagonal(), '==', 1);
        model.maximize(edges.reduce((cut, [i, j]) => cut.plus(X.at(i, j).times(-0.5).plus(0.5)), constant(0)));
      },
    };
  },

  'a call for each sparse constraint'(scale) {
    const n = 100 * scale;
    const matrices = list(10 * n, () => sparse(n, n, 10));
    return {
      size: `${matrices.length} of order ${n}`,
      build(_, model) {
        const X = model.psd(n);
        for (const A of matrices) model.constrain(X.dot(A), '<=', 1);
        model.minimize(X.trace());
      },
    };
  },

  'LMI in sparse matrices'(scale) {
    const n = 100 * scale;
    const matrices = list(5 * n, () => sparse(n, n, 10));
    return {
      size: `${matrices.length} of order ${n}`,
      build({ lambdaMax, sum }, model) {
        const x = model.vector(matrices.length);
        const F = sum(matrices.map((A, k) => x.at(k).times(A)));
        model.minimize(lambdaMax(F.plus(F.transpose())));
      },
    };
  },

  'Lyapunov inequality'(scale) {
    const n = 10 * scale;
    const A = dense(n, n);
    return {
      size: `order ${n}`,
      build({ identity }, model) {
        const P = model.psd(n);
        model.lmi(P.times(A).transpose().plus(P.times(A)), '<=', identity(n).times(-1));
        model.minimize(P.trace());
      },
    };
  },

  'matrix completion'(scale) {
    const n = 50 * scale;
    const mask = sparse(n, n, 10 * n);
    return {
      size: `${n} × ${n}`,
      build({ nuclearNorm }, model) {
        const X = model.matrix(n, n);
        model.constrain(X.multiply(mask), '==', mask);
        model.minimize(nuclearNorm(X));
      },
    };
  },

  'partial trace and transpose'(scale) {
    const dims = [4, 4 * scale];
    const n = dims[0] * dims[1];
    const cost = { re: dense(n, n), im: dense(n, n) };
    return {
      size: `order ${n}`,
      build({ identity, partialTrace, partialTranspose }, model) {
        const rho = model.hermitian(n, { psd: true });
        model.constrain(partialTrace(rho, dims, 1), '==', identity(dims[0]));
        model.lmi(partialTranspose(rho, dims, 1), '>=', 0);
        model.minimize(rho.dot(cost).real());
      },
    };
  },
};
