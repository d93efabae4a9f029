import { admm } from './admm/method.js';
import { burerMonteiro } from './burer-monteiro/method.js';
import type { Method } from './method.js';
import { chordalPathFollowing } from './path-following/chordal.js';
import { pathFollowing } from './path-following/method.js';

/** Every method. The plan takes their bids, and tries the cheapest first. */
export const METHODS: readonly Method[] = [
  chordalPathFollowing,
  pathFollowing('predictor-corrector', 'fallback'),
  pathFollowing('long-step', 'on-request'),
  admm,
  burerMonteiro,
];
