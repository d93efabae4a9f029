// Random conic programs with a strictly feasible point on both sides, and the optimality conditions to check answers by.
import fc from 'fast-check';
import { dimension, dualCone } from '../../src/problem/conic/program.js';
import { seeded } from './random.js';

const TYPES = ['free', 'zero', 'nonnegative', 'nonpositive', 'second-order', 'rotated-second-order', 'psd'];

export const coneArbitrary = fc
  .record({ type: fc.constantFrom(...TYPES), size: fc.integer({ min: 1, max: 4 }) })
  .map(({ type, size }) => ({ type, size: type === 'rotated-second-order' ? size + 1 : size }));

function coordinates(cones) {
  return cones.flatMap(({ type, size }) =>
    Array.from({ length: size }, (_, i) =>
      type === 'psd'
        ? Array.from({ length: i + 1 }, (_, j) => ({ type, i, weight: i === j ? 1 : 2 }))
        : { type, i, weight: 1 },
    ).flat(),
  );
}

function interior(cones, { uniform }) {
  return coordinates(cones).map(({ type, i, weight }) => {
    if (type === 'zero') return 0;
    const small = type === 'free' || weight === 2 || (type === 'second-order' && i > 0) || (type[0] === 'r' && i > 1);
    return small ? (uniform() - 0.5) / 2 : (type === 'nonpositive' ? -1 : 1) * (1 + uniform());
  });
}

/** Ties some coordinates of cones each to one free coordinate on the other side, as slack variables do. */
function tie(cone, free, random, onTie) {
  const open = free.flatMap(({ type }, j) => (type === 'free' ? [j] : []));
  cone.forEach(({ type }, r) => {
    if (type !== 'free' && type !== 'zero' && open.length > 0 && random.uniform() < 0.5) {
      onTie(r, open.pop(), [1, -1, 2, -0.5][random.below(4)]);
    }
  });
}

export function randomProgram(variables, constraints, seed) {
  const random = seeded(seed);
  const [columns, rows] = [coordinates(variables), coordinates(constraints)];
  const [x, g] = [interior(variables, random), interior(constraints, random)];
  const [s, duals] = [interior(variables.map(dualCone), random), interior(constraints.map(dualCone), random)];
  const A = rows.map(() => columns.map(() => (random.uniform() < 0.7 ? random.normal() : 0)));
  tie(rows, columns, random, (r, j, a) => {
    A[r] = columns.map((_, k) => (k === j ? a : 0));
    x[j] = g[r] / a;
  });
  tie(columns, coordinates(constraints.map(dualCone)), random, (j, r, a) => {
    for (const [k, row] of A.entries()) row[j] = k === r ? a : 0;
    duals[r] = -s[j] / a;
  });
  const sign = random.uniform() < 0.5 ? 1 : -1;
  const entries = A.flatMap((row, r) => row.flatMap((value, j) => (value === 0 ? [] : [{ r, j, value }])));
  const [constant, cost] = [Float64Array.from(g), Float64Array.from(s)];
  for (const { r, j, value } of entries) {
    constant[r] -= columns[j].weight * value * x[j];
    cost[j] += rows[r].weight * value * duals[r];
  }
  return {
    sense: sign === 1 ? 'minimize' : 'maximize',
    variables,
    constraints,
    cost: cost.map((value) => sign * value),
    offset: random.normal(),
    A: {
      row: Int32Array.from(entries, ({ r }) => r),
      column: Int32Array.from(entries, ({ j }) => j),
      value: Float64Array.from(entries, ({ value }) => value),
    },
    constant,
  };
}

/** Whether adding `slack` to the diagonal makes a symmetric matrix positive definite. */
export function isNearlyPsd(matrix, slack = 1e-6) {
  const a = matrix.map((row, i) => row.map((value, j) => value + (i === j ? slack : 0)));
  return a.every((pivotRow, k) => {
    for (let i = k + 1; i < a.length; i++) {
      for (let j = k + 1; j < a.length; j++) a[i][j] -= (a[i][k] * pivotRow[j]) / pivotRow[k];
    }
    return pivotRow[k] > 0;
  });
}

function isNearlyIn({ type, size }, v, slack) {
  if (type === 'psd') {
    const at = (i, j) => (i >= j ? v[(i * (i + 1)) / 2 + j] : at(j, i));
    return isNearlyPsd(
      Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => at(i, j))),
      slack,
    );
  }
  if (type === 'second-order') return v[0] + slack >= Math.hypot(...v.slice(1));
  if (type === 'rotated-second-order') {
    return (v[0] + v[1]) * Math.SQRT1_2 + slack >= Math.hypot((v[0] - v[1]) * Math.SQRT1_2, ...v.slice(2));
  }
  return (
    type === 'free' || v.every((e) => (type === 'nonnegative' || e <= slack) && (type === 'nonpositive' || e >= -slack))
  );
}

function areNearlyIn(cones, values, slack) {
  let at = 0;
  return cones.every((cone) => {
    at += dimension(cone);
    return isNearlyIn(cone, values.slice(at - dimension(cone), at), slack);
  });
}

/** Feasibility of both sides and their objectives, worked out from the program alone. */
export function optimality(program, { x, duals }, slack = 1e-5) {
  const { variables, constraints, A } = program;
  const [columns, rows] = [coordinates(variables), coordinates(constraints)];
  const sign = program.sense === 'minimize' ? 1 : -1;
  const g = program.constant.slice();
  const s = program.cost.map((value) => sign * value);
  A.value.forEach((value, e) => {
    const [r, j] = [A.row[e], A.column[e]];
    g[r] += columns[j].weight * value * x[j];
    s[j] -= rows[r].weight * value * duals[r];
  });
  const dot = (weights, a, b) => weights.reduce((sum, { weight }, k) => sum + weight * a[k] * b[k], 0);
  return {
    feasible: areNearlyIn(variables, x, slack) && areNearlyIn(constraints, g, slack),
    dualFeasible:
      areNearlyIn(constraints.map(dualCone), duals, slack) && areNearlyIn(variables.map(dualCone), s, slack),
    objective: dot(columns, program.cost, x) + program.offset,
    dualObjective: program.offset - sign * dot(rows, program.constant, duals),
  };
}
