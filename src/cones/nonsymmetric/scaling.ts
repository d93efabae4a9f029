// The primal-dual scaling of one exponential or power cone (Dahl and Andersen, 2022).
//
// With the shadows x̃ = −F*′(z) and z̃ = −F′(x), L_d takes one point V to both x and z, and another, Ṽ, to both x̃ and z̃.
// Ṽ stands for V⁻¹, and 3/⟨x̃, z̃⟩ for λmin(XZ). That fixes two columns of L_d, and the direction of the third. Its length
// is the geometric mean of those that F″(x) and F″(x̃) give it, which on a symmetric cone is Nesterov and Todd's scaling.
//
// As on the other cones, each scaling is the last one times a well-conditioned matrix, found in V-space.
import { centerOf } from '../../problem/nonsymmetric.js';
import type { Barrier } from './barrier.js';
import { add, apply, applyTransposed, cross, dot, invertTransposed, multiply, vectors } from './three.js';

/** A scaling holds L_dᵀ, the maps from V-space to the barrier's coordinates and to their duals, and the depth of x. */
export const PRIMAL = 9;
export const DUAL = 18;
export const DEPTH = 27;
export const SCALING_LENGTH = 28;

/** Closer to the central path than this, in squared distance, the shadows differ from x and z by too little to give a direction. */
const CENTRAL = 1e-9;

const [p, q, shadow, gradient, xShadow, zShadow, dx, dz, normal, image] = vectors(10);
const [G, frame, H, T] = Array.from({ length: 4 }, () => new Float64Array(9));

export function setIdentity(barrier: Barrier, scaling: Float64Array, at: number): void {
  const coordinates = barrier.coordinates();
  apply(coordinates, 0, Float64Array.from(centerOf(barrier.alpha)), p);
  scaling.set([1, 0, 0, 0, 1, 0, 0, 0, 1], at);
  scaling[at + DEPTH] = barrier.rebase(p, G);
  multiply(G, coordinates, 0, scaling, at + PRIMAL);
  invertTransposed(scaling, at + PRIMAL, scaling, at + DUAL);
}

/** Ṽ */
export function shadowOfV(barrier: Barrier, scaling: Float64Array, at: number, out: Float64Array): void {
  barrier.gradient(scaling[at + DEPTH], gradient);
  applyTransposed(scaling, at + PRIMAL, gradient, out);
}

/** The depth of x, or NaN unless the pair is inside. Leaves x's automorphism in G, z̃ in `gradient` and x̃ in `shadow`. */
function locate(barrier: Barrier, scaling: Float64Array, at: number, x: Float64Array, z: Float64Array): number {
  apply(scaling, at + PRIMAL, x, p);
  apply(scaling, at + DUAL, z, q);
  const depth = barrier.rebase(p, G);
  if (!(depth > 0 && barrier.conjugate(q, shadow))) return Number.NaN;
  barrier.gradient(depth, gradient);
  return depth;
}

/** 3/⟨x̃, z̃⟩ for a pair in V-space, or NaN unless it is inside. */
export function harmonicProduct(
  barrier: Barrier,
  scaling: Float64Array,
  at: number,
  x: Float64Array,
  z: Float64Array,
): number {
  if (!(locate(barrier, scaling, at, x, z) > 0)) return Number.NaN;
  apply(G, 0, shadow, image);
  return 3 / dot(gradient, image);
}

/** dᵀF″d at a base point. */
function squaredLength(barrier: Barrier, depth: number, d: Float64Array): number {
  barrier.hessian(depth, H);
  apply(H, 0, d, image);
  return dot(d, image);
}

/** At the center any direction across z will do for x − μx̃, and μF″ maps it to its partner. */
function pickAcross(barrier: Barrier, depth: number, z: Float64Array, mu: number): void {
  const least = Math.abs(z[1]) < Math.abs(z[2]) ? 1 : 2;
  p.fill(0)[least] = 1;
  cross(z, p, dx);
  apply(frame, 0, dx, p);
  squaredLength(barrier, depth, p);
  applyTransposed(frame, 0, image, dz);
  for (let i = 0; i < 3; i++) dz[i] *= mu;
}

/** Writes the scaling of a pair in V-space, in which V is (√⟨x, z⟩, 0, 0). Returns 3/⟨x̃, z̃⟩, or NaN unless it is inside. */
export function rescale(
  barrier: Barrier,
  scaling: Float64Array,
  at: number,
  x: Float64Array,
  z: Float64Array,
  next: Float64Array,
): number {
  const depth = locate(barrier, scaling, at, x, z);
  if (!(depth > 0)) return Number.NaN;
  multiply(G, scaling, at + PRIMAL, frame, 0);
  applyTransposed(frame, 0, gradient, zShadow);
  applyTransposed(scaling, at + DUAL, shadow, xShadow);
  const product = dot(x, z);
  add(x, -product / 3, xShadow, dx);
  add(z, -product / 3, zShadow, dz);
  if (!(dot(dx, dz) > CENTRAL * product)) pickAcross(barrier, depth, z, product / 3);
  add(dx, -dot(dx, z) / product, x, dx);
  add(dz, -dot(dz, x) / product, z, dz);
  cross(z, dz, normal);

  apply(frame, 0, normal, p);
  const atX = squaredLength(barrier, depth, p);
  const shadowDepth = barrier.rebase(shadow, G);
  apply(scaling, at + PRIMAL, normal, q);
  apply(G, 0, q, p);
  const atShadow = squaredLength(barrier, shadowDepth, p);

  const first = 1 / Math.sqrt(product);
  const second = 1 / Math.sqrt(dot(dx, dz));
  const third = 1 / Math.sqrt(Math.sqrt(atX) * Math.sqrt(atShadow));
  if (!Number.isFinite(first + second + third)) return Number.NaN;
  for (let i = 0; i < 3; i++) {
    T[i] = first * x[i];
    T[3 + i] = second * dx[i];
    T[6 + i] = third * normal[i];
  }
  multiply(T, scaling, at, next, at);
  for (let i = 0; i < 9; i += 3) apply(T, 0, frame, next, i, at + PRIMAL + i);
  invertTransposed(next, at + PRIMAL, next, at + DUAL);
  next[at + DEPTH] = depth;
  return 3 / dot(xShadow, zShadow);
}

/** −F‴[Δx, F″⁻¹Δz]/2 in V-space, which stands for the S with V∘S = Dₓ∘D_z. Both directions are at `from`. */
export function secondOrderTerm(
  barrier: Barrier,
  scaling: Float64Array,
  at: number,
  directions: { readonly dx: Float64Array; readonly dz: Float64Array },
  from: number,
  out: Float64Array,
): void {
  const depth = scaling[at + DEPTH];
  apply(scaling, at + PRIMAL, directions.dx, dx, from);
  apply(scaling, at + DUAL, directions.dz, q, from);
  barrier.hessian(depth, H);
  // F″ is an arrow: s and w meet only through u.
  const bySecond = H[1] / H[4];
  const byThird = H[2] / H[8];
  dz[0] = (q[0] - bySecond * q[1] - byThird * q[2]) / (H[0] - bySecond * H[1] - byThird * H[2]);
  dz[1] = q[1] / H[4] - bySecond * dz[0];
  dz[2] = q[2] / H[8] - byThird * dz[0];
  barrier.curvature(depth, dx, dz, image);
  applyTransposed(scaling, at + PRIMAL, image, out);
}
