// The scaling of a second-order cone in double-double. J is diag(1, −1, …, −1).
import { add, addMultiple, divide, dot, high, multiply, squareRoot, subtract, widen } from './shared/arithmetic';

/** xᵀJx */
function determinant(n: i32, x: usize): v128 {
  return subtract(dot(1, x, x), dot(n - 1, x + 16, x + 16));
}

/** out = factor × Jx */
function flip(n: i32, out: usize, factor: v128, x: usize): void {
  memory.fill(out, 0, 16 * n);
  addMultiple(n, out, f64x2.neg(factor), x);
  v128.store(out, f64x2.neg(v128.load(out)));
}

/**
 * Finds G = β(2uuᵀ − J) with G²z = x. Its square is β²(2wwᵀ − J). `scalars` gets β, then β², −β² and 2β².
 * Returns 0 unless x and z are inside the cone.
 */
export function ddSecondOrderScaling(n: i32, x: usize, z: usize, u: usize, w: usize, scalars: usize): i32 {
  const ofX = determinant(n, x);
  const ofZ = determinant(n, z);
  if (!(high(ofX) > 0 && high(ofZ) > 0 && load<f64>(x) > 0 && load<f64>(z) > 0)) return 0;
  const one = widen(1);
  const sizeOfX = squareRoot(ofX);
  const sizeOfZ = squareRoot(ofZ);
  const cosine = divide(dot(n, x, z), multiply(sizeOfX, sizeOfZ));
  const length = squareRoot(multiply(widen(2), add(one, cosine)));
  flip(n, w, divide(one, multiply(length, sizeOfZ)), z);
  addMultiple(n, w, divide(one, multiply(length, sizeOfX)), x);

  const lead = add(v128.load(w), one);
  const shrink = divide(one, squareRoot(add(lead, lead)));
  memory.fill(u, 0, 16 * n);
  addMultiple(n, u, shrink, w);
  v128.store(u, multiply(shrink, lead));

  const square = divide(sizeOfX, sizeOfZ);
  v128.store(scalars, squareRoot(square));
  v128.store(scalars, square, 16);
  v128.store(scalars, f64x2.neg(square), 32);
  v128.store(scalars, add(square, square), 48);
  return 1;
}

/** out = β(2uuᵀ − J)x */
export function ddSecondOrderApply(n: i32, u: usize, beta: usize, x: usize, out: usize): void {
  const along = multiply(v128.load(beta), dot(n, u, x));
  flip(n, out, f64x2.neg(v128.load(beta)), x);
  addMultiple(n, out, add(along, along), u);
}
