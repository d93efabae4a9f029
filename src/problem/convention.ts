import type { PackedConvention } from './packed.js';
import type { Convention } from './types.js';

export const STANDARD_CONVENTION: Convention = { form: 'primal', sign: 1, offset: 0 };

/** C•X and bᵀy as the problem's author knows them. */
export function reportValues(
  { form, sign, offset }: Convention,
  primalValue: number,
  dualValue: number,
): { objective: number; dualObjective: number } {
  const [own, other] = form === 'primal' ? [primalValue, dualValue] : [dualValue, primalValue];
  return { objective: sign * own + offset, dualObjective: sign * other + offset };
}

/** The errors of an objective near zero count against this many times its unit. */
const UNIT_SLACK = 10;

/** What the error of an objective of this size is relative to: 1 + size, but with less for the 1 in small units. */
export function valueScale({ unit }: PackedConvention, size: number): number {
  return size + (size >= 1 || !unit ? 1 : Math.min(1, Math.max(size, UNIT_SLACK * unit())));
}

/** The author's name for the infeasibility of (P), which is side `primal`, or of (D). */
export function reportInfeasible(
  { form }: Convention,
  side: 'primal' | 'dual',
): 'primal-infeasible' | 'dual-infeasible' {
  return form === side ? 'primal-infeasible' : 'dual-infeasible';
}
