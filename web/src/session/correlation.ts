import type { BlockMatrix, Problem } from 'longstep';
import { gaussianSource } from '../../../src/problem/planted.js';

const SECTORS = 4;

/** Assets correlate within a sector, and the first two sectors oppose the others. Noise makes the whole indefinite. */
function estimate(order: number, i: number, j: number, noise: number): number {
  const [a, b] = [i, j].map((asset) => Math.floor((SECTORS * asset) / order));
  const truth = a === b ? 0.75 : a < 2 === b < 2 ? 0.3 : -0.3;
  return Math.max(-1, Math.min(1, truth + 0.18 * noise));
}

/** Minimize t ≥ ‖X − G‖, with X ⪰ 0 and a unit diagonal. The cone holds t and √2 times each difference below it. */
export function nearestCorrelation(order: number): Problem {
  const gaussian = gaussianSource(2);
  const A: BlockMatrix[] = [];
  const b: number[] = [];
  let coneSize = 1;
  for (let i = 0; i < order; i++) {
    gaussian(i).forEach((noise, j) => {
      A.push([
        { row: [i], col: [j], value: [1 / 2] },
        { row: [coneSize++], value: [-Math.SQRT1_2] },
      ]);
      b.push(estimate(order, i, j, noise));
    });
    A.push([{ row: [i], col: [i], value: [1] }, null]);
    b.push(1);
  }
  const blocks: Problem['blocks'] = [
    { type: 'psd', size: order },
    { type: 'second-order', size: coneSize },
  ];
  return { blocks, C: [null, { row: [0], value: [1] }], A, b };
}
