// Changes to a problem that must not change its optimum or its status.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gaussian, identity } from '../support/oracle.js';
import {
  asTriplets,
  block,
  dualInfeasibleProblem,
  EVERY_CONE,
  feasibleProblem,
  mapData,
  permuteRows,
  primalInfeasibleProblem,
  psd,
  rescaleRows,
  rescaleVariables,
  shuffled,
  times,
  withDependentRow,
} from '../support/problems.js';
import { seeded } from '../support/random.js';
import { expectValue, solveChecked, solveOnCpu } from '../support/solving.js';
import { congruence, plus } from '../support/spectra.js';

const cone = fc.tuple(fc.constantFrom(...EVERY_CONE), fc.integer({ min: 2, max: 5 }));
const shapes = fc.tuple(
  fc.array(cone, { maxLength: 3 }).map((cones) => [psd(5), ...cones.map(([{ type }, size]) => block(type, size))]),
  fc.integer({ min: 2, max: 12 }),
  fc.nat(),
  fc.constantFrom(1, 0.3),
);
const forAll = (check) => fc.assert(fc.asyncProperty(shapes, check), { seed: 1, numRuns: 12 });

function transformBlocks(problem, random) {
  const scalings = problem.blocks.map(({ size }) => plus(identity(size), 0.3, gaussian(size, size, random.below(1e9))));
  return mapData(problem, (part, k) =>
    problem.blocks[k].type === 'psd' ? congruence(part, scalings[k], problem.blocks[k].size) : part,
  );
}

function permuteBlocks({ blocks, C, A, b }, random) {
  const order = shuffled([...blocks.keys()], random);
  const pick = (items) => order.map((k) => items[k]);
  return { blocks: pick(blocks), C: pick(C), A: A.map(pick), b };
}

const CHANGES = [
  { name: 'permuting constraints', change: permuteRows },
  { name: 'permuting blocks', change: permuteBlocks },
  { name: 'rescaling constraints by up to 1e±12', change: (own, random) => rescaleRows(own, random, 12) },
  { name: 'a diagonal congruence of up to 1e±12', change: (own, random) => rescaleVariables(own, random, 12) },
  { name: 'a dense congruence', change: transformBlocks },
  { name: 'a dependent row', change: (own, random) => withDependentRow(own, own.b.map(random.normal)) },
  { name: 'giving the data as triplets', change: asTriplets },
];

it.each(CHANGES)('$name keeps the optimum', ({ change }) =>
  forAll(async ([blocks, m, seed, density]) => {
    const { problem } = feasibleProblem(blocks, m, seed, density);
    const changed = await solveOnCpu(change(problem, seeded(seed)));
    expect(changed.status).toBe('optimal');
    expectValue(changed.objective, (await solveChecked(problem)).objective, 1e-5);
  }),
);

it.each(CHANGES)('$name keeps a problem infeasible', ({ change }) =>
  forAll(async ([blocks, m, seed, density]) => {
    const make = seed % 2 ? primalInfeasibleProblem : dualInfeasibleProblem;
    const { status } = await solveOnCpu(change(make(blocks, m, seed, density), seeded(seed)));
    expect(status).toBe(seed % 2 ? 'primal-infeasible' : 'dual-infeasible');
  }),
);

it.each([
  [1e-12, 1e-12],
  [1e12, 1e-12],
  [1e-12, 1e12],
  [1e12, 1e12],
])('multiplying b by %d and C by %d multiplies the optimum', async (ofB, ofC) => {
  const { problem } = feasibleProblem(EVERY_CONE, 12, 3);
  const scaled = await solveChecked({ ...problem, b: problem.b.map((v) => ofB * v), C: times(ofC, problem.C) });
  expectValue(scaled.objective / (ofB * ofC), (await solveChecked(problem)).objective, 1e-4);
});
