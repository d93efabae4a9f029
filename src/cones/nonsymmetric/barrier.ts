// The barriers of the exponential and power cones, in coordinates that keep a point's distance from the boundary exact.
//
// With β = 1 − α, and α = 0 for the exponential cone, let u = αx₀ + βx₁ and s = x₀ − x₁. Then
//
//     exponential   w = s − x₂   φ(t) = t − ln(1 + t)               F = −ln(w − uφ(s/u)) − ln x₀ − ln x₁
//     power         w = u − x₂   φ(t) = 1 − (1 + βt)^α (1 − αt)^β   F = −ln(w − uφ) − ln(2u − w − uφ) − β ln x₀ − α ln x₁
//
// An automorphism of the cone takes any point inside it to (u, s, w) = (1, 0, ε), the base point of depth ε. There the
// derivatives of F are short sums with no cancellation. Nearby, w and uφ are both of the size of ε, however small that is.

/** Newton's method for the power cone's conjugate stops at a step of this share: the next would be its square. */
const LAST_STEP = 1e-6;
const MOST_STEPS = 50;

export class Barrier {
  private readonly beta: number;
  private readonly isPower: boolean;
  /** φ″(0) and φ‴(0) */
  private readonly second: number;
  private readonly third: number;
  /** The weight of −ln x₁. That of −ln x₀ is β. */
  private readonly weight: number;

  constructor(readonly alpha: number) {
    this.beta = 1 - alpha;
    this.isPower = alpha > 0;
    this.second = this.isPower ? alpha * this.beta : 1;
    this.third = -2 * this.second * (this.beta - alpha);
    this.weight = this.isPower ? alpha : 1;
  }

  /** The matrix that takes x to (u, s, w). */
  coordinates(): Float64Array {
    const { alpha, beta } = this;
    return Float64Array.of(alpha, beta, 0, 1, -1, 0, ...(this.isPower ? [alpha, beta] : [1, -1]), -1);
  }

  isInside(u: number, s: number, w: number): boolean {
    if (!(u + this.beta * s > 0 && u - this.alpha * s > 0)) return false;
    return (this.isPower ? Math.min(w, 2 * u - w) : w) > u * this.phi(s / u);
  }

  /** The same for a point of the dual space, in the dual coordinates. */
  isInsideDual(u: number, s: number, w: number): boolean {
    return this.isPower ? this.isInside(u + w, s / this.second, u) : this.isInside(w, s, u);
  }

  /** Writes the automorphism G that takes p to a base point, and returns its ε. That is NaN unless p is inside. */
  rebase(p: Float64Array, G: Float64Array): number {
    const u = p[0];
    const s = p[1];
    const x0 = u + this.beta * s;
    const x1 = u - this.alpha * s;
    if (!(x0 > 0 && x1 > 0)) return Number.NaN;
    const t = s / u;
    const phi = this.phi(t);
    const mean = this.isPower ? u * (1 - phi) : u;
    const stretch = u / x0 / x1;
    const slope = this.second * t * stretch;
    const tilt = this.isPower ? slope : 0;
    G[0] = 1 / u + tilt * t;
    G[1] = -tilt;
    G[2] = G[5] = 0;
    G[3] = -t * stretch;
    G[4] = stretch;
    G[6] = slope * t - phi / mean;
    G[7] = -slope;
    G[8] = 1 / mean;
    let depth = (p[2] - u * phi) / mean;
    if (this.isPower && depth > 1) {
      // x₂ changes sign, so that w measures the nearer side.
      for (let j = 0; j < 3; j++) G[6 + j] = 2 * G[j] - G[6 + j];
      depth = 2 - depth;
    }
    return depth > 0 ? depth : Number.NaN;
  }

  /** −F′ at a base point. */
  gradient(depth: number, out: Float64Array): void {
    const far = this.farSide(depth);
    out[0] = this.beta + this.weight + 2 * far;
    out[1] = this.beta * this.beta - this.weight * this.alpha;
    out[2] = 1 / depth - far;
  }

  /** F″ at a base point. */
  hessian(depth: number, H: Float64Array): void {
    const { alpha, beta, weight } = this;
    const far = this.farSide(depth);
    H[0] = beta + weight + 4 * far * far;
    H[1] = H[3] = beta * beta - weight * alpha;
    H[2] = H[6] = -2 * far * far;
    H[4] = beta * beta * beta + weight * alpha * alpha + this.second * (1 / depth + far);
    H[5] = H[7] = 0;
    H[8] = 1 / (depth * depth) + far * far;
  }

  /** −F‴[a, b]/2 at a base point. */
  curvature(depth: number, a: Float64Array, b: Float64Array, out: Float64Array): void {
    const { alpha, beta } = this;
    const first = beta * (a[0] + beta * a[1]) * (b[0] + beta * b[1]);
    const second = this.weight * (a[0] - alpha * a[1]) * (b[0] - alpha * b[1]);
    out[0] = first + second;
    out[1] = beta * first - alpha * second;
    out[2] = 0;
    this.addSideCurvature(0, 1, 1 / depth, a, b, out);
    if (this.isPower) this.addSideCurvature(2, -1, this.farSide(depth), a, b, out);
  }

  /** The p with −F′(p) = q, which is −F*′(q). Returns false unless q is inside the dual cone. */
  conjugate(q: Float64Array, p: Float64Array): boolean {
    return this.isPower ? this.powerConjugate(q, p) : exponentialConjugate(q, p);
  }

  private phi(t: number): number {
    const { alpha, beta } = this;
    if (!this.isPower) return t - Math.log1p(t);
    return -Math.expm1(alpha * Math.log1p(beta * t) + beta * Math.log1p(-alpha * t));
  }

  /** 1/(2u − w − uφ) at a base point, where there is such a term. */
  private farSide(depth: number): number {
    return this.isPower ? 1 / (2 - depth) : 0;
  }

  /** The share of −ln(cu × u + cw × w − uφ), whose argument is 1/r. */
  private addSideCurvature(
    cu: number,
    cw: number,
    r: number,
    a: Float64Array,
    b: Float64Array,
    out: Float64Array,
  ): void {
    const { second } = this;
    const alongA = r * (cu * a[0] + cw * a[2]);
    const alongB = r * (cu * b[0] + cw * b[2]);
    const bend = (r * second * a[1] * b[1]) / 2;
    const normal = r * (alongA * alongB + bend);
    out[0] += cu * normal + bend;
    out[1] += (r * (second * ((alongA + a[0]) * b[1] + (alongB + b[0]) * a[1]) - this.third * a[1] * b[1])) / 2;
    out[2] += cw * normal;
  }

  /** With e the depth of p and k = e(2 − e), 1 − e = |x₂*| (1 + βk/2α)^α (1 + αk/2β)^β, where x* is q's base point. */
  private powerConjugate(q: Float64Array, p: Float64Array): boolean {
    const { alpha, beta } = this;
    const u = q[0] + q[2];
    const s = q[1] / this.second;
    const z0 = u + beta * s;
    const z1 = u - alpha * s;
    if (!(z0 > 0 && z1 > 0)) return false;
    const bend = u * this.phi(s / u);
    const own = (Math.min(q[0], 2 * u - q[0]) - bend) / (u - bend);
    if (!(own > 0)) return false;
    const first = beta / (2 * alpha);
    const second = alpha / (2 * beta);
    // The equation is convex in e, so the steps rise to the root from 0.
    let e = own / (2 - own);
    for (let steps = 0, step = e; steps < MOST_STEPS && step > LAST_STEP * e; steps++) {
      const k = e * (2 - e);
      const excess = Math.expm1(alpha * Math.log1p(first * k) + beta * Math.log1p(second * k));
      const slope = (1 + excess) * (1 - e) * (beta / (1 + first * k) + alpha / (1 + second * k));
      step = (own - e - (1 - own) * excess) / (1 + (1 - own) * slope);
      e += step;
    }
    const k = e * (2 - e);
    const x0 = (2 / k + 2 * first) / z0;
    const x1 = (2 / k + 2 * second) / z1;
    p[0] = alpha * x0 + beta * x1;
    p[1] = (2 * (first * z1 - second * z0 - s / k)) / z0 / z1;
    const lost = p[0] * this.phi(p[1] / p[0]);
    p[2] = lost + (p[0] - lost) * (q[2] >= 0 ? e : 2 - e);
    return true;
  }
}

/** The depth e of p solves e + ln(1 + e) = the depth of q. */
function exponentialConjugate(q: Float64Array, p: Float64Array): boolean {
  const r = q[1] / q[2];
  if (!(q[2] > 0 && r > -1)) return false;
  const log = Math.log1p(r);
  const own = q[0] / q[2] - (r - log);
  if (!(own > 0)) return false;
  // A guess that is off by own²/190, and by 15% at most. Each step of Halley's method cubes that.
  let e = (own * (4 + own)) / (8 + own);
  for (let steps = own < 1e-5 ? 0 : own < 0.5 ? 1 : 2; steps > 0; steps--) {
    const excess = e + Math.log1p(e) - own;
    e -= (excess * (1 + e)) / (2 + e + excess / (4 + 2 * e));
  }
  const t = (e - r) / (1 + r);
  p[0] = 1 / (q[2] * e);
  p[1] = t * p[0];
  p[2] = p[0] * (e + t - (own - e - log));
  return true;
}
