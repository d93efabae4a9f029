// Solves with a supernodal factor. Two right-hand sides go side by side, as the lanes of `pairs`, for the price of one.
import { addProduct } from '../shared/engine';
import { get, put } from '../shared/rows';
import { blockOf, firstOf, heightOf, item, POSITION, rowsOf, SIGN, table, widthOf } from './shared/layout';

function rowTimesPairs(count: i32, row: usize, x: usize): v128 {
  let sum = f64x2.splat(0);
  for (const end = x + 16 * count; x < end; x += 16, row += 8) {
    sum = addProduct<f64>(sum, v128.load64_splat(row), v128.load(x));
  }
  return sum;
}

function subtractAt(address: usize, pair: v128): void {
  v128.store(address, f64x2.sub(v128.load(address), pair));
}

function forward(layout: usize, s: i32, pairs: usize): void {
  const width = widthOf(layout, s);
  const height = heightOf(layout, s);
  const rows = rowsOf(layout, s);
  const stride = <usize>width * 8;
  const own = pairs + 16 * firstOf(layout, s);
  let row = blockOf(layout, s);
  let i = 0;
  for (; i < width; i++, row += stride) {
    const rest = f64x2.sub(v128.load(own + 16 * i), rowTimesPairs(i, row, own));
    v128.store(own + 16 * i, f64x2.div(rest, v128.load64_splat(row + 8 * i)));
  }
  for (; i + 4 <= height; i += 4, row += 4 * stride) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let at = row, x = own; at < row + stride; at += 8, x += 16) {
      const pair = v128.load(x);
      s0 = addProduct<f64>(s0, v128.load64_splat(at), pair);
      s1 = addProduct<f64>(s1, v128.load64_splat(at + stride), pair);
      s2 = addProduct<f64>(s2, v128.load64_splat(at + 2 * stride), pair);
      s3 = addProduct<f64>(s3, v128.load64_splat(at + 3 * stride), pair);
    }
    subtractAt(pairs + 16 * item(rows, i), s0);
    subtractAt(pairs + 16 * item(rows, i + 1), s1);
    subtractAt(pairs + 16 * item(rows, i + 2), s2);
    subtractAt(pairs + 16 * item(rows, i + 3), s3);
  }
  for (; i < height; i++, row += stride) subtractAt(pairs + 16 * item(rows, i), rowTimesPairs(width, row, own));
}

function subtractRow(count: i32, x: usize, row: usize, pair: v128): void {
  for (const end = x + 16 * count; x < end; x += 16, row += 8) subtractAt(x, f64x2.mul(v128.load64_splat(row), pair));
}

function backward(layout: usize, s: i32, pairs: usize): void {
  const width = widthOf(layout, s);
  const height = heightOf(layout, s);
  const rows = rowsOf(layout, s);
  const stride = <usize>width * 8;
  const own = pairs + 16 * firstOf(layout, s);
  const signs = table(layout, SIGN) + 8 * firstOf(layout, s);
  for (let k = 0; k < width; k++) {
    v128.store(own + 16 * k, f64x2.mul(v128.load(own + 16 * k), v128.load64_splat(signs + 8 * k)));
  }
  let i = width;
  let row = blockOf(layout, s) + width * stride;
  for (; i + 4 <= height; i += 4, row += 4 * stride) {
    const x0 = v128.load(pairs + 16 * item(rows, i));
    const x1 = v128.load(pairs + 16 * item(rows, i + 1));
    const x2 = v128.load(pairs + 16 * item(rows, i + 2));
    const x3 = v128.load(pairs + 16 * item(rows, i + 3));
    for (let at = row, x = own; at < row + stride; at += 8, x += 16) {
      let sum = f64x2.mul(v128.load64_splat(at), x0);
      sum = addProduct<f64>(sum, v128.load64_splat(at + stride), x1);
      sum = addProduct<f64>(sum, v128.load64_splat(at + 2 * stride), x2);
      subtractAt(x, addProduct<f64>(sum, v128.load64_splat(at + 3 * stride), x3));
    }
  }
  for (; i < height; i++, row += stride) subtractRow(width, own, row, v128.load(pairs + 16 * item(rows, i)));
  for (i = width - 1, row = blockOf(layout, s) + i * stride; i >= 0; i--, row -= stride) {
    const pair = f64x2.div(v128.load(own + 16 * i), v128.load64_splat(row + 8 * i));
    v128.store(own + 16 * i, pair);
    subtractRow(i, own, row, pair);
  }
}

/** Solves for x and y, which may be the same vector. They have the first `order` nodes: the others' entries are zero. */
export function solveSupernodes(layout: usize, supernodes: i32, order: i32, x: usize, y: usize, pairs: usize): void {
  const position = table(layout, POSITION);
  for (let i = 0, n = firstOf(layout, supernodes); i < n; i++) {
    put(pairs, 2 * item(position, i), i < order ? get(x, i) : 0);
    put(pairs, 2 * item(position, i) + 1, i < order ? get(y, i) : 0);
  }
  for (let s = 0; s < supernodes; s++) forward(layout, s, pairs);
  for (let s = supernodes - 1; s >= 0; s--) backward(layout, s, pairs);
  for (let i = 0; i < order; i++) {
    put(x, i, get(pairs, 2 * item(position, i)));
    put(y, i, get(pairs, 2 * item(position, i) + 1));
  }
}
