import { vi } from 'vitest';
import { PartialSchur } from '../../src/constraints/dense/partial.js';

/**
 * Prices a conjugate-gradient step so low that partial matrices pay on a problem small enough for a test. Returns the
 * rank of each matrix to come, with null for a full one.
 */
export function cheapSteps(flops = 1e5): (number | null)[] {
  const ranks = [];
  const { assemble } = PartialSchur.prototype;
  vi.spyOn(PartialSchur.prototype, 'assemble').mockImplementation(async function (schur, ...rest) {
    const own = schur.prices();
    const prices = () => ({ ...own, host: 0, step: flops * own.congruence });
    const isPartial = await assemble.call(this, { ...bound(schur), prices }, ...rest);
    ranks.push(this.choice?.rank ?? null);
    return isPartial;
  });
  return ranks;
}

const bound = (schur) => ({
  assembleData: schur.assembleData.bind(schur),
  assemblePartial: schur.assemblePartial.bind(schur),
});
