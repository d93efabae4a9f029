// Each cone against the identities of its Jordan algebra, which is written out again here in plain loops.
import { describe, expect, it } from 'vitest';
import { conesOf, ProductCone } from '../../src/cones/product.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { maxDifference, product, tabulate, transpose } from '../support/oracle.js';
import { block, inside, psd, randomMatrix, unit } from '../support/problems.js';
import { seeded } from '../support/random.js';
import { dot, eigenvaluesOf, lowestEigenvalue, norm, plus } from '../support/spectra.js';
import { copyInto } from '../support/workspace.js';

const ws = await Workspace.create();
const coneOf = (own) =>
  new ProductCone(
    ws,
    conesOf(ws, packProblem({ blocks: [own], C: [null], A: [], b: [] }).blocks, () => false),
  ).runs[0];

const ALGEBRAS = {
  nonnegative: () => ({ times: (x, y) => x.map((value, i) => value * y[i]), spectrum: (x) => x.toSorted() }),
  psd: (n: number) => ({
    times: (x, y) => plus(product(x, y, n), 1, product(y, x, n)).map((value) => value / 2),
    spectrum: (x) => eigenvaluesOf(x, n),
  }),
  'second-order': () => ({
    times: (x, y) => x.map((value, i) => (i === 0 ? dot(x, y) : x[0] * y[i] + y[0] * value) / Math.SQRT2),
    spectrum: (x) => Float64Array.of(-1, 1).map((sign) => (x[0] + sign * norm(x.subarray(1))) / Math.SQRT2),
  }),
};

function expectNear(actual, wanted, tolerance = 1e-11) {
  expect(maxDifference(actual, wanted)).toBeLessThanOrEqual(tolerance * norm(wanted));
}

/** The cone's operations as functions from plain arrays to plain arrays. */
function operationsOf(cone) {
  const into = (fill) => {
    const out = ws.f64(cone.length);
    fill(out);
    return out;
  };
  const identityScaling = ws.f64(cone.scalingLength);
  cone.identityScaling(identityScaling);
  return {
    scaleDual: (scaling, s) => into((out) => cone.scaleDual(scaling, copyInto(ws, s), out)),
    unscalePrimal: (scaling, d, whole = true) =>
      into((out) => cone.unscalePrimal(scaling, copyInto(ws, d), out, whole)),
    rescale(x, z, from = identityScaling) {
      const [scaling, v] = [ws.f64(cone.scalingLength), ws.f64(cone.length)];
      return { scaling, v, lowest: cone.rescale(from, copyInto(ws, x), copyInto(ws, z), scaling, v) };
    },
  };
}

describe.each([
  ...[1, 5].map((size) => block('nonnegative', size)),
  ...[2, 3, 17].map((size) => block('second-order', size)),
  ...[1, 2, 3, 4, 7, 10, 11, 19, 32, 33, 67].map(psd),
])('$type of size $size', (own) => {
  const cone = coneOf(own);
  const { times, spectrum } = ALGEBRAS[own.type](own.size);
  const { scaleDual, unscalePrimal, rescale } = operationsOf(cone);
  const random = seeded(own.size);
  const any = () => copyInto(ws, randomMatrix([own], random)[0]);
  const interior = (margin = 1) => inside([own], random, 'X', margin)[0];
  const [x, z, d, e] = [interior(), interior(), any(), any()];
  const { scaling, v, lowest } = rescale(x, z);

  it('has an identity, and the dot product for its trace', () => {
    const identity = ws.f64(cone.length);
    cone.addIdentity(identity, 1);
    expectNear(times(identity, d), d);
    expect(dot(identity, identity)).toBeCloseTo(cone.degree, 12);
    expect(dot(d, d) / dot(spectrum(d), spectrum(d))).toBeCloseTo(1, 12);
  });

  it('squares, divides by V, and maps eigenvalues', () => {
    const [square, quotient, cube, magnitude] = [d, d, d, d].map((values) => copyInto(ws, values));
    cone.square(d, square);
    expectNear(square, times(d, d), own.size < 64 ? 1e-11 : 1e-7);
    cone.divide(v, quotient);
    expectNear(times(v, quotient), d);
    cone.mapEigenvalues(cube, (value) => value ** 3);
    expectNear(cube, times(d, times(d, d)));
    cone.mapEigenvalues(magnitude, Math.abs);
    expectNear(spectrum(magnitude), spectrum(d).map(Math.abs).sort());
  });

  it('maps the eigenvalues of a multiple of the identity', () => {
    const multiple = copyInto(ws, unit([own])[0]);
    cone.mapEigenvalues(multiple, (value) => 3 * value);
    expectNear(multiple, plus(unit([own])[0], 2, unit([own])[0]));
  });

  it('scales X and Z to the same V, by maps that are adjoint and keep the cone', () => {
    expectNear(unscalePrimal(scaling, v), x);
    expectNear(scaleDual(scaling, z), v);
    expectNear([lowest], [spectrum(v)[0]]);
    expectNear([dot(unscalePrimal(scaling, d), e)], [dot(d, scaleDual(scaling, e))]);
    expect(spectrum(scaleDual(scaling, interior(0)))[0]).toBeCloseTo(0, 9);
  });

  it('rescales from a scaling as it would from the pair itself', () => {
    const [nextX, nextZ] = [interior(), interior()];
    const next = rescale(nextX, scaleDual(scaling, nextZ), scaling);
    expectNear(unscalePrimal(next.scaling, next.v), unscalePrimal(scaling, nextX));
    expectNear(scaleDual(next.scaling, nextZ), next.v);
  });

  it('keeps X accurate when X and Z are close to the boundary', () => {
    const mean = spectrum(d).reduce((sum, value) => sum + value) / cone.degree;
    const [edgeX, edgeZ] = [1, -1].map((sign) => {
      const edge = copyInto(ws, d);
      cone.mapEigenvalues(edge, (value) => (sign * (value - mean) > 0 ? 1 : 1e-12));
      return edge;
    });
    const point = rescale(edgeX, edgeZ);
    const nextX = interior();
    const next = rescale(nextX, interior(), point.scaling);
    expectNear(unscalePrimal(next.scaling, next.v), unscalePrimal(point.scaling, nextX), 1e-13);
  });

  it('gives no scaling to a pair outside the cone', () => {
    const [outside, negative] = [interior(-0.1), x.map((value) => -value)];
    expect(rescale(outside, z).lowest).toBeNaN();
    expect(rescale(x, outside).lowest).toBeNaN();
    expect(rescale(outside, outside).lowest).toBeNaN();
    expect(rescale(negative, negative).lowest).toBeNaN();
  });

  it('finds the step to the boundary', () => {
    const outward = copyInto(ws, interior(-1));
    const step = cone.stepToBoundary(v, outward);
    expect(lowestEigenvalue(own, plus(v, 0.99 * step, outward), 'X')).toBeGreaterThan(0);
    expect(lowestEigenvalue(own, plus(v, 1.01 * step, outward), 'X')).toBeLessThan(0);
    expect(cone.stepToBoundary(v, copyInto(ws, x))).toBe(Number.POSITIVE_INFINITY);
  });

  it('finds λmin(XZ) along a step, and none past the boundary', () => {
    const [dx, dz] = [interior(-1), interior(-1)].map((values) => copyInto(ws, values));
    const edge = Math.min(cone.stepToBoundary(v, dx), cone.stepToBoundary(v, dz));
    for (const alpha of [0, 0.3 * edge, 0.7 * edge]) {
      const exact = rescale(plus(v, alpha, dx), plus(v, alpha, dz)).lowest ** 2;
      expectNear([cone.lowestProduct(v, dx, dz, alpha)], [exact], 0.05);
    }
    for (const alpha of [1.1 * edge, 100 * edge]) expect(cone.lowestProduct(v, dx, dz, alpha) > 0).toBe(false);
  });
});

it.each([90, 91])('gets the same products from the patterns of a sparse block of order %i', (n) => {
  const random = seeded(1);
  const band = (width: number) =>
    tabulate(n, n, (i, j) => (Math.abs(i - j) <= width && i + j > 0 ? Math.sin(1 + i + j) : 0));
  const [A, C] = [band(1), band(2)];
  const row = [...A.keys()].filter((at) => A[at] !== 0 && at % n <= at / n);
  const entries = {
    row: row.map((at) => Math.floor(at / n)),
    col: row.map((at) => at % n),
    value: row.map((at) => A[at]),
  };
  const { blocks } = packProblem({ blocks: [psd(n)], C: [C], A: [[entries]], b: [1] });
  const [sparse, full] = [conesOf(ws, blocks, () => true)[0], coneOf(psd(n))].map(operationsOf);
  const [[d], [e]] = [0, 1].map(() => randomMatrix([psd(n)], random));
  const [x, z] = [d, e].map((part) => plus(part, 30, unit([psd(n)])[0]));
  const { scaling, v } = full.rescale(x, z);
  for (const s of [C, A.map((value, at) => (at < n || at % n === 0 ? 0 : value))]) {
    expectNear(sparse.scaleDual(scaling, s), product(transpose(scaling, n), product(s, scaling, n), n));
  }
  // C has to see only the iterate.
  for (const [scaled, seer] of [
    [d, A],
    [v, C],
  ]) {
    const seen = full.unscalePrimal(scaling, scaled).map((value, at) => (at > 0 && seer[at] === 0 ? 0 : value));
    expectNear(sparse.unscalePrimal(scaling, scaled, false), seen);
    expectNear(sparse.unscalePrimal(scaling, scaled), full.unscalePrimal(scaling, scaled));
  }
});

it.each([1e-25, 1e25])('squares a large block of size %f, which is beyond the range of f32', (size) => {
  const n = 70;
  const x = randomMatrix([psd(n)], seeded(2))[0].map((value) => size * value);
  const out = ws.f64(n * n);
  coneOf(psd(n)).square(copyInto(ws, x), out);
  expectNear(out, product(x, x, n));
});
