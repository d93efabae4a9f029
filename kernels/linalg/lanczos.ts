// The vector work of the Lanczos recurrence, in an inner product ⟨x, y⟩ = xᵀ Z y. An image is Z times its vector,
// which is the vector itself in the plain inner product.
import { copyScaled, put } from './shared/rows';
import { combine, dot } from './vector';

/** A fixed vector with none of the symmetries that a problem's eigenvectors may have. */
export function lanczosStart(n: i32, x: usize): void {
  for (let i = 0, state = 0x2545f491; i < n; i++) {
    state = state * 1664525 + 1013904223;
    put(x, i, <f64>state / 2147483648 + (state < 0 ? -0.5 : 0.5));
  }
}

/** Takes `coupling` times the previous vector out of `next`, then its part along the current one, which it returns. */
export function lanczosOrthogonalize(
  n: i32,
  next: usize,
  previous: usize,
  coupling: f64,
  current: usize,
  image: usize,
): f64 {
  combine(n, next, 1, next, -coupling, previous);
  const part = dot(n, next, image);
  combine(n, next, 1, next, -part, current);
  return part;
}

/** Scales a vector and its image to unit length. Returns the squared length that they had. */
export function lanczosNormalize(n: i32, x: usize, image: usize): f64 {
  const square = dot(n, x, image);
  copyScaled(n, x, 1 / sqrt(square), x);
  if (image !== x) copyScaled(n, image, 1 / sqrt(square), image);
  return square;
}
