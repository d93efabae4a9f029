// Dense matrices of double-double numbers, row by row. Strides count numbers.
import {
  add,
  addMultiple,
  addToPair,
  crossTerms,
  divide,
  dot,
  firsts,
  high,
  multiply,
  productError,
  seconds,
  splitProductError,
  squareRoot,
  subtract,
  sumError,
  upperHalf,
  widen,
} from './shared/arithmetic';

/** A task of a product makes a tile of this many rows and columns, this deep at a time, from packed operands. */
const TILE_ROWS = 64;
const TILE_COLUMNS = 32;
const DEPTH = 64;
/** Two packed numbers: their high parts, the halves of those, and their low parts. */
const PACKED = 64;

export function ddScratchBytes(): i32 {
  return PACKED * DEPTH * (TILE_COLUMNS / 2 + 1);
}

export function ddProductTasks(rows: i32, columns: i32): i32 {
  return ((rows + TILE_ROWS - 1) / TILE_ROWS) * ((columns + TILE_COLUMNS - 1) / TILE_COLUMNS);
}

/** Packs `depth` numbers from each of two places, times a sign. */
function pack(out: usize, depth: i32, first: usize, second: usize, step: usize, sign: f64): void {
  const signs = f64x2.splat(sign);
  for (let k = 0; k < depth; k++, out += PACKED, first += step, second += step) {
    const highs = f64x2.mul(signs, firsts(v128.load(first), v128.load(second)));
    const upper = upperHalf(highs);
    v128.store(out, highs);
    v128.store(out, upper, 16);
    v128.store(out, f64x2.sub(highs, upper), 32);
    v128.store(out, f64x2.mul(signs, seconds(v128.load(first), v128.load(second))), 48);
  }
}

/** Adds a packed row times two packed columns to c, or only to its first number. */
function addPackedProduct(depth: i32, a: usize, b: usize, c: usize, isPair: bool): void {
  let highs = f64x2.splat(0);
  let lows = highs;
  for (const end = a + PACKED * depth; a < end; a += PACKED, b += PACKED) {
    const x = v128.load(a);
    const y = v128.load(b);
    const product = f64x2.mul(x, y);
    const error = ASC_FEATURE_RELAXED_SIMD
      ? productError(x, y, product)
      : splitProductError(v128.load(a, 16), v128.load(a, 32), v128.load(b, 16), v128.load(b, 32), product);
    const small = f64x2.add(error, crossTerms(x, v128.load(a, 48), y, v128.load(b, 48)));
    const sum = f64x2.add(highs, product);
    lows = f64x2.add(lows, f64x2.add(sumError(highs, product, sum), small));
    highs = sum;
  }
  if (isPair) addToPair(c, highs, lows);
  else v128.store(c, add(v128.load(c), firsts(highs, lows)));
}

/**
 * c[i, j] += sign × Σ a[i × aRow + k × aStep] b[j × bColumn + k × bStep], for one tile. With `lower`, entries above the
 * diagonal may be left out.
 */
export function ddProduct(
  task: i32,
  thread: i32,
  scratch: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  a: usize,
  aRow: i32,
  aStep: i32,
  b: usize,
  bColumn: i32,
  bStep: i32,
  c: usize,
  cRow: i32,
  sign: f64,
  lower: i32,
): void {
  const across = (columns + TILE_COLUMNS - 1) / TILE_COLUMNS;
  const left = (task % across) * TILE_COLUMNS;
  const right = min(columns, left + TILE_COLUMNS);
  const bottom = min(rows, (task / across + 1) * TILE_ROWS);
  const top = max((task / across) * TILE_ROWS, lower ? left : 0);
  if (top >= bottom) return;
  const row = scratch + thread * ddScratchBytes();
  const panel = row + PACKED * DEPTH;
  for (let k = 0; k < depth; k += DEPTH) {
    const deep = min(DEPTH, depth - k);
    for (let j = left; j < right; j += 2) {
      const first = b + 16 * <usize>(j * bColumn + k * bStep);
      const second = j + 1 < right ? first + 16 * bColumn : first;
      pack(panel + (PACKED / 2) * deep * (j - left), deep, first, second, 16 * bStep, sign);
    }
    for (let i = top; i < bottom; i++) {
      const from = a + 16 * <usize>(i * aRow + k * aStep);
      pack(row, deep, from, from, 16 * aStep, 1);
      const end = lower ? min(right, i + 1) : right;
      for (let j = left; j < end; j += 2) {
        const out = c + 16 * <usize>(i * cRow + j);
        addPackedProduct(deep, row, panel + (PACKED / 2) * deep * (j - left), out, j + 1 < end);
      }
    }
  }
}

/** Copies the lower triangle to the upper, after multiplying what is below the diagonal by a power of two. */
export function ddMirror(n: i32, a: usize, factor: f64): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const entry = f64x2.mul(f64x2.splat(factor), v128.load(a + 16 * <usize>(i * n + j)));
      v128.store(a + 16 * <usize>(i * n + j), entry);
      v128.store(a + 16 * <usize>(j * n + i), entry);
    }
  }
}

/**
 * Factors the columns from ≤ j < to, from which the earlier ones have been subtracted. `inverses` gets the reciprocals
 * of L's diagonal. A column whose pivot is not above its f64 in `floors` becomes zero. Returns how many did.
 */
export function ddFactorPanel(n: i32, a: usize, from: i32, to: i32, floors: usize, inverses: usize): i32 {
  let dropped = 0;
  for (let i = from; i < n; i++) {
    const row = a + 16 * <usize>(i * n + from);
    for (let j = from; j < min(to, i + 1); j++) {
      const at = row + 16 * (j - from);
      const rest = subtract(v128.load(at), dot(j - from, row, a + 16 * <usize>(j * n + from)));
      if (j === i) {
        const isKept = high(rest) > load<f64>(floors + 8 * j);
        v128.store(inverses + 16 * j, isKept ? divide(widen(1), squareRoot(rest)) : widen(0));
        if (!isKept) dropped++;
      }
      v128.store(at, multiply(rest, v128.load(inverses + 16 * j)));
    }
  }
  return dropped;
}

/**
 * Makes row i of b, of the given length, orthonormal to the rows above it by modified Gram–Schmidt. The coefficients are
 * row i of L, with LLᵀ = bbᵀ. It is dropped, as in `ddFactorPanel`, if no more than `floor` of its square is left.
 */
export function ddOrthogonalize(n: i32, l: usize, inverses: usize, i: i32, length: i32, b: usize, floor: f64): void {
  const row = b + 16 * <usize>(i * length);
  const whole = high(dot(length, row, row));
  for (let j = 0; j < i; j++) {
    const above = b + 16 * <usize>(j * length);
    const along = dot(length, row, above);
    v128.store(l + 16 * <usize>(i * n + j), along);
    addMultiple(length, row, f64x2.neg(along), above);
  }
  const rest = dot(length, row, row);
  const inverse = high(rest) > floor * whole ? divide(widen(1), squareRoot(rest)) : widen(0);
  v128.store(inverses + 16 * i, inverse);
  for (let k = 0; k < length; k++) v128.store(row + 16 * k, multiply(inverse, v128.load(row + 16 * k)));
}

/** x = L⁻¹x, with zero for a dropped column. */
export function ddSolveLower(n: i32, l: usize, inverses: usize, x: usize): void {
  for (let i = 0; i < n; i++) {
    const rest = subtract(v128.load(x + 16 * i), dot(i, l + 16 * <usize>(i * n), x));
    v128.store(x + 16 * i, multiply(rest, v128.load(inverses + 16 * i)));
  }
}

/** x = L⁻ᵀx, likewise. */
export function ddSolveUpper(n: i32, l: usize, inverses: usize, x: usize): void {
  for (let i = n - 1; i >= 0; i--) {
    const entry = multiply(v128.load(x + 16 * i), v128.load(inverses + 16 * i));
    v128.store(x + 16 * i, entry);
    addMultiple(i, x, f64x2.neg(entry), l + 16 * <usize>(i * n));
  }
}
