// Operations on f64 vectors. Pointers are byte offsets into the workspace's memory.
import { addProduct, park, parked, storeSlot } from './shared/engine';

export function dot(n: i32, x: usize, y: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i = 0;
  for (; i + 8 <= n; i += 8, x += 64, y += 64) {
    s0 = addProduct<f64>(s0, v128.load(x), v128.load(y));
    s1 = addProduct<f64>(s1, v128.load(x, 16), v128.load(y, 16));
    s2 = addProduct<f64>(s2, v128.load(x, 32), v128.load(y, 32));
    s3 = addProduct<f64>(s3, v128.load(x, 48), v128.load(y, 48));
  }
  park(0, s0, s1);
  park(1, s2, s3);
  s0 = f64x2.add(parked<f64>(0), parked<f64>(1));
  let sum = f64x2.extract_lane(s0, 0) + f64x2.extract_lane(s0, 1);
  for (; i < n; i++, x += 8, y += 8) sum += load<f64>(x) * load<f64>(y);
  return sum;
}

/** out = a x + b y. `out` may be x or y. Nothing is fused, so equal entries give equal results wherever they lie. */
export function combine(n: i32, out: usize, a: f64, x: usize, b: f64, y: usize): void {
  const va = f64x2.splat(a);
  const vb = f64x2.splat(b);
  let i = 0;
  for (; i + 4 <= n; i += 4, out += 32, x += 32, y += 32) {
    const x0 = v128.load(x);
    const x1 = v128.load(x, 16);
    const y0 = v128.load(y);
    const y1 = v128.load(y, 16);
    storeSlot(out, f64x2.add(f64x2.mul(va, x0), f64x2.mul(vb, y0)), f64x2.add(f64x2.mul(va, x1), f64x2.mul(vb, y1)));
  }
  for (; i < n; i++, out += 8, x += 8, y += 8) store<f64>(out, a * load<f64>(x) + b * load<f64>(y));
}
