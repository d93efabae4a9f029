// Cheap estimates of how good an iterate is. They decide when to check it in full; they never decide a status.

import { combine, dot, norm } from '../../linalg/dense/vector.js';
import { errorScales } from '../../problem/measures/dimacs.js';
import type { PackedProblem } from '../../problem/packed.js';
import type { Instance } from './instance.js';
import type { Point } from './point.js';
import { callersNorm } from './translation.js';

/** One step cannot take a residual from this share of ‖X‖ down to the rounding of an f32 copy of the data. */
const FAR_RESIDUAL = 1e-3;

export interface Progress {
  /** C•X and bᵀy, in the caller's units. */
  readonly primalValue: number;
  readonly dualValue: number;
  /** DIMACS errors 1, 3, and the larger of 5 and 6. */
  readonly primalResidual: number;
  readonly dualResidual: number;
  readonly gap: number;
  /** The worst of the same errors on the scaled problem, where small data cannot make them small. */
  readonly scaledError: number;
  /** The same, without the gap. */
  readonly scaledResidual: number;
  /**
   * How much infeasibility the residuals could hide, on the scaled problem. An error ε on a diagonal lets an entry
   * beside a diagonal of size s move by √(εs), so this is each side's residual times its size. With a zero objective
   * it is infinite: nothing but infeasibility makes those iterates diverge.
   */
  readonly concealed: number;
  /** The errors of y and of X as certificates, on the scaled problem. */
  readonly yRayError: number;
  readonly xRayError: number;
  /** The lesser of their defects, relative to the size of the ray and not to what it proves. */
  readonly rayBackwardError: number;
}

export class ErrorEstimator {
  /** r_p = bτ − 𝒜X at the point last measured. */
  readonly primalResidual: Float64Array;
  private isFar = false;
  private readonly scales: { primal: number; dual: number };
  private readonly rowNorms: Float64Array;
  private readonly sizes: { b: number; C: number; residual: number; callersResidual: number };

  /** The instance must have its start. */
  constructor(
    private readonly instance: Instance,
    problem: PackedProblem,
  ) {
    const { ws, b, C, firstResidual, presolved, constraints } = instance;
    this.primalResidual = ws.f64(b.length);
    this.scales = errorScales(problem);
    this.rowNorms = constraints.free?.coordinates(presolved.norms) ?? presolved.norms;
    this.sizes = {
      b: norm(ws, b),
      C: norm(ws, C.all),
      residual: norm(ws, firstResidual.all),
      callersResidual: callersNorm(instance, firstResidual),
    };
  }

  async measure(point: Point): Promise<Progress> {
    const { instance, primalResidual: residual, sizes } = this;
    const { ws, cone, constraints, b } = instance;
    const { primal: primalUnit, offset, nominal } = instance.units;
    const tau = instance.embedding.tau(point);
    const scaled = constraints.scaledBy(point.scaling);
    await constraints.applyScaled(this.isFar ? constraints.copied(scaled) : scaled, [point.v], [residual]);
    const applied = norm(ws, residual);
    combine(ws, residual, tau, b, -1, residual);

    const cost = dot(ws, instance.C.all, constraints.unscaled[0].all);
    const bound = dot(ws, b, point.y);
    const tauKappa = instance.embedding.entry(point.v) ** 2;
    const gap = Math.max(Math.abs(cost - bound) / tau, (cone.degree * point.mu - tauKappa) / tau ** 2);
    const unit = primalUnit * instance.units.dual;
    const [primalValue, dualValue] = [offset + (unit * cost) / tau, offset + (unit * bound) / tau];
    const callersSquares = residual.reduce((sum, value, i) => sum + (value * this.rowNorms[i]) ** 2, 0);
    const dualSlip = point.rho * sizes.residual;
    const [sizeOfX, sizeOfY] = [norm(ws, constraints.unscaled[0].all), norm(ws, point.y)];
    this.isFar = norm(ws, residual) > FAR_RESIDUAL * sizeOfX;
    const [primalError, dualError] = [norm(ws, residual) / tau / nominal.b, dualSlip / tau / nominal.C];
    // Where y grows without bound, forming 𝒜*y leaves more of a residual than the method does.
    const rounding = (Number.EPSILON / 8) * instance.units.dual * sizeOfY;
    return {
      primalValue,
      dualValue,
      primalResidual: (primalUnit * Math.sqrt(callersSquares)) / tau / this.scales.primal,
      dualResidual: (point.rho * sizes.callersResidual + rounding) / tau / this.scales.dual,
      gap: (unit * gap) / (1 + Math.abs(primalValue) + Math.abs(dualValue)),
      scaledError: Math.max(
        primalError,
        dualError,
        gap / (nominal.b * nominal.C + (Math.abs(cost) + Math.abs(bound)) / tau),
      ),
      scaledResidual: Math.max(primalError, dualError),
      concealed:
        sizes.b === 0 || sizes.C === 0
          ? Number.POSITIVE_INFINITY
          : Math.max((primalError * sizeOfX) / nominal.b, (dualError * sizeOfY) / nominal.C) / tau,
      yRayError: bound > 0 ? (sizes.b * (tau * sizes.C + dualSlip)) / bound : Number.POSITIVE_INFINITY,
      rayBackwardError: Math.min(
        bound > 0 ? (tau * sizes.C + dualSlip) / sizeOfY : Number.POSITIVE_INFINITY,
        cost < 0 ? applied / sizeOfX : Number.POSITIVE_INFINITY,
      ),
      xRayError: cost < 0 ? (sizes.C * applied) / -cost : Number.POSITIVE_INFINITY,
    };
  }
}
