// Dense blocks in the forms that callers may give them, checked and packed.

import { largestMagnitude } from '../operators.js';
import { isMatrix, triangle } from '../packed.js';
import type { Block } from '../types.js';
import { finiteNumbers, invalid, isList, list } from './fields.js';

/** Asymmetry that rounding can explain, relative to the entries concerned and to the largest of all. */
const LOCAL_ASYMMETRY = 1e-10;
const GLOBAL_ASYMMETRY = 1e-14;

function flatten(rows: ArrayLike<unknown>, n: number, field: string): Float64Array {
  list(rows, field, n, 'the size of its block');
  const full = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    const name = `${field}[${i}]`;
    full.set(finiteNumbers(list(rows[i], name, n, 'the size of its block'), name), i * n);
  }
  return full;
}

/** The lower triangle of a matrix that must equal `sign` times its transpose. `real` sets the scale of rounding. */
function foldTriangle(
  full: Float64Array,
  n: number,
  sign: number,
  field: string,
  real: Float64Array = full,
): Float64Array {
  const packed = new Float64Array(triangle(n));
  let floor: number | undefined;
  for (let i = 0, p = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, p++) {
      const below = full[i * n + j];
      const above = sign * full[j * n + i];
      packed[p] = below;
      if (below === above) continue;
      floor ??= GLOBAL_ASYMMETRY * Math.max(largestMagnitude(full), largestMagnitude(real));
      const diagonal = Math.sqrt(Math.abs(real[i * n + i])) * Math.sqrt(Math.abs(real[j * n + j]));
      if (Math.abs(below - above) > floor + LOCAL_ASYMMETRY * Math.max(Math.abs(below), diagonal)) {
        const kind = sign > 0 ? 'is not symmetric' : 'is not Hermitian: its imaginary part is not skew-symmetric';
        throw invalid(field, `${kind}: entry (${i}, ${j}) is ${below}, and entry (${j}, ${i}) is ${sign * above}`);
      }
      packed[p] = below / 2 + above / 2;
    }
  }
  return packed;
}

/** A matrix as n² numbers, or as a packed triangle if it came as one. */
function matrixNumbers(data: unknown, n: number, field: string): Float64Array {
  const values = list(data, field);
  if (isList(values[0])) return flatten(values, n, field);
  if (values.length === n * n || values.length === triangle(n)) return finiteNumbers(values, field);
  const forms = `${n} rows, ${n * n} numbers, or the ${triangle(n)} numbers of a lower triangle`;
  throw invalid(field, `has length ${values.length}, but a matrix of order ${n} takes ${forms}`);
}

function packSymmetric(values: Float64Array, n: number, field: string): Float64Array {
  return values.length === triangle(n) ? values : foldTriangle(values, n, 1, field);
}

function packHermitian(re: Float64Array, im: Float64Array | null, n: number, field: string): Float64Array {
  const packed = new Float64Array(2 * triangle(n));
  packed.set(packSymmetric(re, n, field));
  if (!im) return packed;
  packed.set(im.length === n * n ? foldTriangle(im, n, -1, field, re.length === n * n ? re : im) : im, triangle(n));
  for (let i = 0; i < n; i++) {
    const value = packed[triangle(n) + triangle(i) + i];
    if (value !== 0) throw invalid(field, `is not Hermitian: entry (${i}, ${i}) has the imaginary part ${value}`);
  }
  return packed;
}

/** The packed form of one dense block. It is the caller's own array if that is already a packed Float64Array. */
export function packDense(data: object, block: Block, field: string): Float64Array {
  const n = block.size;
  if (!isList(data)) {
    if (block.type !== 'hermitian') throw invalid(field, `is complex, but its block is ${block.type}, not hermitian`);
    const { re, im } = data as Record<string, unknown>;
    return packHermitian(matrixNumbers(re, n, `${field}.re`), matrixNumbers(im, n, `${field}.im`), n, field);
  }
  if (!isMatrix(block)) return finiteNumbers(list(data, field, n, 'the size of its block'), field);
  if (block.type === 'psd') return packSymmetric(matrixNumbers(data, n, field), n, field);
  if (data.length !== 2 * n * n) return packHermitian(matrixNumbers(data, n, field), null, n, field);
  const parts = finiteNumbers(data, field);
  return packHermitian(parts.subarray(0, n * n), parts.subarray(n * n), n, field);
}
