// Sparse Gaussian elimination in exact arithmetic, an equation at a time. It is free of fractions, since reducing each
// entry by itself would cost thirty times as much.
import { addEntry, type Budget, type ExactVector, Rational } from './rational.js';

/** The key of a form's constant. */
export const CONSTANT = -1;
/** A sum that cancels to this share of a term, and not to zero, shows data that was rounded. */
export const NEAR_CANCELLATION = 1e-11;

/** An affine function, less some multiples of equations. */
export interface AffineForm {
  /** The caller's name for the function that it began as. */
  readonly origin: number;
  /** Sums of powers of two: its coefficients, times a positive factor that is about `scale`. */
  readonly entries: ExactVector;
  scale: number;
  /** The equations that were added to it, and their multipliers. */
  readonly added: [equation: number, multiplier: number][];
  /** What is left may be only the rounding of the data. Nothing should be concluded from it, exact though it is. */
  isDoubtful: boolean;
}

export function isConstant({ entries }: AffineForm): boolean {
  return entries.size === Number(entries.has(CONSTANT));
}

export class ExactElimination {
  /** Each is free of the pivots before it. */
  private readonly equations: { readonly form: AffineForm; readonly pivot: number }[] = [];
  private readonly equationOf = new Map<number, number>();

  constructor(private readonly budget: Budget) {}

  /** Removes every pivot from a form. Returns whether that was finished and can be relied on. */
  reduce(form: AffineForm): boolean {
    const { entries } = form;
    while (!form.isDoubtful) {
      let first = this.equations.length;
      for (const unknown of entries.keys()) first = Math.min(first, this.equationOf.get(unknown) ?? first);
      if (first === this.equations.length) return true;
      const { form: equation, pivot } = this.equations[first];
      const inverse = Rational.ONE.over(equation.entries.get(pivot) as Rational);
      const factor = Rational.commonFactor([inverse]);
      const multiplier = inverse
        .times(factor)
        .times(entries.get(pivot) as Rational)
        .negated();
      const isScaled = factor !== Rational.ONE;
      if (!this.budget.spend(entries.size * (isScaled ? 1 : 1 / 8) + equation.entries.size)) return false;
      if (isScaled) for (const [unknown, value] of entries) entries.set(unknown, value.times(factor));
      form.scale *= factor.toNumber();
      form.added.push([first, (multiplier.toNumber() * equation.scale) / form.scale]);
      for (const [unknown, value] of equation.entries) {
        const before = entries.get(unknown);
        addEntry(entries, unknown, multiplier.times(value));
        const after = before && entries.get(unknown);
        if (after && Math.abs(after.toNumber()) < NEAR_CANCELLATION * Math.abs(before.toNumber()))
          form.isDoubtful = true;
      }
      if (isScaled) form.scale *= Rational.shorten(entries, -Math.round(Math.log2(form.scale)));
    }
    return false;
  }

  /** Takes a form that is reduced and not constant to be zero. */
  add(form: AffineForm): void {
    let [pivot, largest] = [CONSTANT, -1];
    for (const [unknown, value] of form.entries) {
      const size = form.entries.size === 1 ? 1 : Math.abs(value.toNumber());
      if (unknown !== CONSTANT && size > largest) [pivot, largest] = [unknown, size];
    }
    this.equationOf.set(pivot, this.equations.push({ form, pivot }) - 1);
  }

  /** A form as a combination of the functions that it and the equations began as, by origin. The weights are rounded. */
  expand(form: AffineForm): Map<number, number> {
    const combination = new Map([[form.origin, 1]]);
    const weights = new Map<number, number>();
    const reached = new Set(form.added.map(([equation]) => equation));
    for (const at of reached) for (const [equation] of this.equations[at].form.added) reached.add(equation);
    const spread = ({ added }: AffineForm, weight: number): void => {
      for (const [at, multiplier] of added) weights.set(at, (weights.get(at) ?? 0) + weight * multiplier);
    };
    spread(form, 1);
    for (const at of [...reached].sort((p, q) => q - p)) {
      const [equation, weight] = [this.equations[at].form, weights.get(at) ?? 0];
      combination.set(equation.origin, (combination.get(equation.origin) ?? 0) + weight);
      spread(equation, weight);
    }
    return combination;
  }
}
