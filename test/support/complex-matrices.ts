// Plain dense complex arithmetic, as a reference for the modelling layer. A matrix is rows of [re, im].
import { expect } from 'vitest';

export const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

/** Matches numbers, arrays of them and `{ re, im }` to some digits. */
export function near(value, digits = 3) {
  if (Array.isArray(value)) return value.map((item) => near(item, digits));
  return typeof value === 'number'
    ? expect.closeTo(value, digits)
    : { re: near(value.re, digits), im: near(value.im, digits) };
}

export const table = (m, n, entry) =>
  Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
export const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
export const conj = ([a, b]) => [a, -b];
export const total = (values) => values.reduce(([a, b], [c, d]) => [a + c, b + d], [0, 0]);
export const mapped = (A, entry) => table(A.length, A[0].length, (i, j) => entry(A[i][j], i, j));
export const transposed = (A) => table(A[0].length, A.length, (i, j) => A[j][i]);
export const product = (A, B) => table(A.length, B[0].length, (i, j) => total(A[i].map((a, k) => times(a, B[k][j]))));

/** From data or a value, of any kind. */
export function fromValue(value) {
  const asRows = (part) => (Array.isArray(part) ? part.map((row) => (Array.isArray(row) ? row : [row])) : [[part]]);
  const [re, im] = value.re === undefined ? [asRows(value)] : [asRows(value.re), asRows(value.im)];
  return mapped(re, (entry, i, j) => [entry, im ? im[i][j] : 0]);
}

export const toData = (A) => ({ re: mapped(A, ([re]) => re), im: mapped(A, ([, im]) => im) });

/** vvᴴ as data, for a vector of [re, im]. */
export const projector = (v) => toData(table(v.length, v.length, (i, j) => times(v[i], conj(v[j]))));
