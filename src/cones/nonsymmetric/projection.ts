// The nearest point of an exponential or a power cone. Off the easy cases, each is the root of one equation in one unknown.
import { contains } from '../../problem/nonsymmetric.js';

/** Newton's method stops at a step of this share of the unknown's scale, whose square is rounding. */
const LAST_STEP = 1e-10;
const MOST_STEPS = 200;
/** Beyond this ratio x₂/x₁, a point of the exponential cone is on its flat face to rounding. */
const MOST_RATIO = 1e20;

/** Returns its value, and leaves its derivative in `slope`. */
type Equation = (t: number) => number;
let slope = 0;

/** The root of a function that is negative at `low` and positive at `high`, by Newton's method inside a bracket. */
function findRoot(
  f: Equation,
  bracket: [low: number, high: number],
  guess: number,
  scale: (t: number) => number,
): number {
  let [low, high] = bracket;
  // Far from zero this halves the exponents, and near it the interval.
  const middle = (): number =>
    high - low < 1 ? (low + high) / 2 : Math.sinh((Math.asinh(low) + Math.asinh(high)) / 2);
  let t = guess > low && guess < high ? guess : middle();
  for (let steps = 0, last = Number.POSITIVE_INFINITY; steps < MOST_STEPS; steps++) {
    const value = f(t);
    if (value < 0) low = t;
    else high = t;
    const newton = t - value / slope;
    const isInside = newton >= low && newton <= high && Number.isFinite(slope);
    if (isInside && Math.abs(newton - t) <= LAST_STEP * scale(t)) return newton;
    const next = newton > low && newton < high && Math.abs(newton - t) < last / 2 ? newton : middle();
    if (!(next > low && next < high)) break;
    last = Math.abs(next - t);
    t = next;
  }
  return t;
}

/**
 * s = p (eᵗ, 1, t) − q (e⁻ᵗ, t − 1, −1), a point of the cone less one of its dual, with p, q > 0. The last two entries give
 * p and q, and the first is the equation. It is divided by e^|t|, so that nothing overflows.
 */
function ontoExponential(a: number, b: number, c: number, x: Float64Array): void {
  if (b <= 0 && c <= 0) {
    [x[0], x[1], x[2]] = [Math.max(a, 0), 0, c];
    return;
  }
  const equation: Equation = (t) => {
    const [p, q, weight, e] = [b + (t - 1) * c, c - t * b, t * t - t + 1, Math.exp(-Math.abs(t))];
    if (t > 0) {
      slope = c + (b + 2 * q) * e * e - a * (2 * t - 1 - weight) * e;
      return p - (q * e + a * weight) * e;
    }
    slope = b + (c + 2 * p) * e * e - a * (2 * t - 1 + weight) * e;
    return (p * e - a * weight) * e - q;
  };
  const clamp = (t: number): number => Math.max(-MOST_RATIO, Math.min(MOST_RATIO, t));
  const [low, high] = [c > 0 ? clamp(1 - b / c) : -MOST_RATIO, b > 0 ? clamp(c / b) : MOST_RATIO];
  const t = findRoot(equation, [low, high], x[2] / x[1], (at) => 1 + Math.abs(at));
  const [weight, e] = [t * t - t + 1, Math.exp(-Math.abs(t))];
  const larger = Math.max(0, t > 0 ? a + (e * (c - t * b)) / weight : (b + (t - 1) * c) / weight);
  x[0] = t > 0 ? larger : larger * e;
  x[1] = t > 0 ? larger * e : larger;
  x[2] = x[1] * t;
}

/** The x ≥ 0 with x (x − s) = product. */
function lifted(s: number, product: number): number {
  const root = Math.sqrt(s * s + 4 * product);
  return s >= 0 ? (s + root) / 2 : (2 * product) / (root - s);
}

/** With |x₂| = r, the conditions of optimality give x₀ and x₁, whose mean must be r again. */
function ontoPower(alpha: number, a: number, b: number, c: number, x: Float64Array): void {
  const [beta, size] = [1 - alpha, Math.abs(c)];
  const equation: Equation = (r) => {
    const [first, second] = [lifted(a, alpha * r * (size - r)), lifted(b, beta * r * (size - r))];
    const mean = first ** alpha * second ** beta;
    const rate = (alpha * alpha) / (first * (2 * first - a)) + (beta * beta) / (second * (2 * second - b));
    slope = 1 - mean * rate * (size - 2 * r);
    return r - mean;
  };
  const r =
    size > 0 ? findRoot(equation, [Number.EPSILON * size, size], Math.abs(x[2]), (at) => Math.min(at, size - at)) : 0;
  x[0] = lifted(a, alpha * r * (size - r));
  x[1] = lifted(b, beta * r * (size - r));
  x[2] = Math.sign(c) * r;
}

/** x = Π(s), for the power cone of an α, or with 0 the exponential cone. What x held before is the first guess. */
export function projectNonsymmetric(alpha: number, s: Float64Array, x: Float64Array): void {
  const size = Math.max(Math.abs(s[0]), Math.abs(s[1]), Math.abs(s[2]));
  if (!Number.isFinite(size) || contains(alpha, 'X', s[0], s[1], s[2])) x.set(s);
  else if (contains(alpha, 'Z', -s[0], -s[1], -s[2])) x.fill(0);
  else {
    const [a, b, c] = [s[0] / size, s[1] / size, s[2] / size];
    for (let i = 0; i < 3; i++) x[i] /= size;
    if (alpha === 0) ontoExponential(a, b, c, x);
    else ontoPower(alpha, a, b, c, x);
    for (let i = 0; i < 3; i++) x[i] *= size;
  }
}
