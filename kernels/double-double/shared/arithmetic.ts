// A double-double number is the unevaluated sum of two f64, which carries about 32 digits. It is stored as one v128: the
// high part, then the low. The error-free transformations below work lane by lane, on two f64 at once.

/** 2²⁷ + 1, which splits 53 bits into two halves of 26. */
const SPLITTER: f64 = 134217729;

/** The leading half of a, by Dekker's split. The product of two halves is exact. */
export function upperHalf(a: v128): v128 {
  const spread = f64x2.mul(a, f64x2.splat(SPLITTER));
  return f64x2.sub(spread, f64x2.sub(spread, a));
}

/** a + b − sum exactly, where sum is a + b rounded. */
export function sumError(a: v128, b: v128, sum: v128): v128 {
  const fromB = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, fromB)), f64x2.sub(b, fromB));
}

/** a b − product exactly, where product is a b rounded, a = a1 + a2 and b = b1 + b2 in halves. */
export function splitProductError(a1: v128, a2: v128, b1: v128, b2: v128, product: v128): v128 {
  const leading = f64x2.add(f64x2.sub(f64x2.mul(a1, b1), product), f64x2.mul(a1, b2));
  return f64x2.add(f64x2.add(leading, f64x2.mul(a2, b1)), f64x2.mul(a2, b2));
}

/** The same from a and b. The relaxed kernels are only loaded once a known answer has shown that they fuse. */
export function productError(a: v128, b: v128, product: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<f64>(a, b, f64x2.neg(product));
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return splitProductError(a1, f64x2.sub(a, a1), b1, f64x2.sub(b, b1), product);
}

/** What the low parts add to a product. */
export function crossTerms(aHigh: v128, aLow: v128, bHigh: v128, bLow: v128): v128 {
  return f64x2.add(f64x2.mul(aHigh, bLow), f64x2.mul(aLow, bHigh));
}

/** The first lanes of a and b: of two numbers, their high parts. */
export function firsts(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function seconds(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

export function high(a: v128): f64 {
  return f64x2.extract_lane(a, 0);
}

export function widen(value: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(0), 0, value);
}

/** The number a + b, from the first lanes. */
function join(a: v128, b: v128): v128 {
  const sum = f64x2.add(a, b);
  return firsts(sum, sumError(a, b, sum));
}

export function add(a: v128, b: v128): v128 {
  const sum = f64x2.add(a, b);
  return join(sum, f64x2.add(sumError(a, b, sum), seconds(sum, sum)));
}

export function subtract(a: v128, b: v128): v128 {
  return add(a, f64x2.neg(b));
}

export function multiply(a: v128, b: v128): v128 {
  const product = f64x2.mul(a, b);
  return join(product, f64x2.add(productError(a, b, product), crossTerms(a, seconds(a, a), b, seconds(b, b))));
}

export function divide(a: v128, b: v128): v128 {
  const guess = widen(high(a) / high(b));
  return add(guess, widen(high(subtract(a, multiply(guess, b))) / high(b)));
}

/** For a > 0. */
export function squareRoot(a: v128): v128 {
  const guess = widen(Math.sqrt(high(a)));
  return add(guess, widen(high(subtract(a, multiply(guess, guess))) / (2 * high(guess))));
}

/** The sum of two numbers that are held lane by lane. */
export function addLanes(highs: v128, lows: v128): v128 {
  return add(firsts(highs, lows), seconds(highs, lows));
}

/** Adds two numbers, held lane by lane, to the two at `out`. */
export function addToPair(out: usize, highs: v128, lows: v128): void {
  const first = v128.load(out);
  const second = v128.load(out, 16);
  const old = firsts(first, second);
  const sum = f64x2.add(old, highs);
  const rest = f64x2.add(sumError(old, highs, sum), f64x2.add(seconds(first, second), lows));
  const total = f64x2.add(sum, rest);
  const error = sumError(sum, rest, total);
  v128.store(out, firsts(total, error));
  v128.store(out, seconds(total, error), 16);
}

export function dot(n: i32, x: usize, y: usize): v128 {
  let highs = f64x2.splat(0);
  let lows = highs;
  for (; n >= 2; n -= 2, x += 32, y += 32) {
    const a = firsts(v128.load(x), v128.load(x, 16));
    const b = firsts(v128.load(y), v128.load(y, 16));
    const cross = crossTerms(a, seconds(v128.load(x), v128.load(x, 16)), b, seconds(v128.load(y), v128.load(y, 16)));
    const product = f64x2.mul(a, b);
    const sum = f64x2.add(highs, product);
    lows = f64x2.add(lows, f64x2.add(sumError(highs, product, sum), f64x2.add(productError(a, b, product), cross)));
    highs = sum;
  }
  const pairs = addLanes(highs, lows);
  return n > 0 ? add(pairs, multiply(v128.load(x), v128.load(y))) : pairs;
}

/** out += factor × x */
export function addMultiple(n: i32, out: usize, factor: v128, x: usize): void {
  const a = firsts(factor, factor);
  const aLow = seconds(factor, factor);
  for (; n >= 2; n -= 2, out += 32, x += 32) {
    const b = firsts(v128.load(x), v128.load(x, 16));
    const product = f64x2.mul(a, b);
    const cross = crossTerms(a, aLow, b, seconds(v128.load(x), v128.load(x, 16)));
    addToPair(out, product, f64x2.add(productError(a, b, product), cross));
  }
  if (n > 0) v128.store(out, add(v128.load(out), multiply(factor, v128.load(x))));
}
