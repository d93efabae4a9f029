import { largestRank, type Prices } from '../../../constraints/dense/group.js';
import { STEP_CUBES } from '../../../constraints/dense/partial-rank.js';
import { triangle } from '../../../problem/packed.js';
import type { GpuContext } from '../context.js';
import { hostRate } from '../host-rate.js';
import { FLOPS_PER_STREAMED_ENTRY } from './store.js';

/** A software adapter is there to try out what a GPU would do, so it is priced as one of this many flops a second. */
const STAND_IN_RATE = 4e12;
/** The integer sum takes four products where f32 takes one. */
const EXACT_COST = 4;
/** What the host spends in a step on packing, converting and checking one entry of a vector. */
const SECONDS_AN_ENTRY = 4e-8;

/** In seconds, from what was measured of the device and of the host. */
export function devicePrices({ ws, rate, latency, software }: GpuContext, n: number, m: number): Prices {
  const flop = 1 / (software ? STAND_IN_RATE : rate);
  const host = 1 / hostRate(ws);
  const pass = latency + flop * FLOPS_PER_STREAMED_ENTRY * m * triangle(n);
  const step = 2 * pass + host * STEP_CUBES * n ** 3 + SECONDS_AN_ENTRY * triangle(n);
  return { congruence: flop, sum: flop, exactSum: EXACT_COST * flop, host, step, mostRank: largestRank(n, m) };
}
