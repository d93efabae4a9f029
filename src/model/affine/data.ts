// The caller's numbers as constants, and constants as plain arrays.
import {
  describe,
  finiteAt,
  finiteNumbers,
  indexAt,
  invalid,
  isList,
  isRecord,
  list,
  onlyFields,
} from '../../problem/input/fields.js';
import { checkSize } from '../../problem/limits.js';
import { derive } from './derive.js';
import { addUp, termsOf } from './pending.js';
import { checkLength, describeShape, matrixShape, SCALAR, sameShape, vectorShape } from './shape.js';
import { constantTerms, entryOfPlace, identityTerms, ONE, TermsBuilder } from './terms.js';
import type { Affine, Shape } from './types.js';

/** The entries of a constant, row by row. */
export interface Entries {
  readonly re: Float64Array;
  readonly im?: Float64Array;
}

const SPARSE_FIELDS = ['rows', 'cols', 'row', 'col', 'value'];

export function fromValues(shape: Shape, re: ArrayLike<number>, im?: ArrayLike<number>): Affine {
  return derive('constant', shape, [], constantTerms(re, im), { complex: im !== undefined });
}

export function identityOf(order: number): Affine {
  return derive('identity', matrixShape(order), [], identityTerms(order));
}

export function ones(shape: Shape): Affine {
  return fromValues(shape, new Float64Array(shape.rows * shape.cols).fill(1));
}

function fromRows(rows: ArrayLike<unknown>, cols: number, field: string): Affine {
  const values = new Float64Array(rows.length * cols);
  for (let i = 0; i < rows.length; i++) {
    const name = `${field}[${i}]`;
    values.set(finiteNumbers(list(rows[i], name, cols, 'that of the first row'), name), i * cols);
  }
  return fromValues(matrixShape(rows.length, cols), values);
}

/** Entries that are given twice add up. */
function fromTriplets(operation: string, data: Record<string, unknown>, field: string): Affine {
  onlyFields(data, SPARSE_FIELDS, field, 'a sparse matrix');
  const missing = SPARSE_FIELDS.find((key) => data[key] === undefined);
  if (missing) throw invalid(`${field}.${missing}`, `is missing: a sparse matrix is { ${SPARSE_FIELDS.join(', ')} }`);
  const [rows, cols] = ['rows', 'cols'].map((key) => checkLength(`${field}.${key}`, data[key] as number));
  const [rowField, colField, valueField] = [`${field}.row`, `${field}.col`, `${field}.value`];
  const value = list(data.value, valueField);
  const row = list(data.row, rowField, value.length, 'that of value');
  const col = list(data.col, colField, value.length, 'that of value');
  const out = new TermsBuilder(value.length);
  for (let e = 0; e < value.length; e++) {
    const entry = indexAt(row, e, rowField, rows) * cols + indexAt(col, e, colField, cols);
    out.push(2 * entry, ONE, finiteAt(value, e, valueField));
  }
  return derive(operation, matrixShape(rows, cols), [], out.finish());
}

function fromReal(operation: string, data: unknown, field: string, refusal: () => Error): Affine {
  if (Number.isFinite(data)) return fromValues(SCALAR, [data as number]);
  if (!isList(data) && isRecord(data) && ('value' in data || 'row' in data))
    return fromTriplets(operation, data, field);
  if (!isList(data) || data.length === 0 || (isList(data[0]) && data[0].length === 0)) throw refusal();
  const first = isList(data[0]) ? data[0][0] : data[0];
  if (isRecord(first) && 're' in first) {
    throw invalid(field, 'holds complex numbers one by one: write { re, im }, each a whole array');
  }
  if (isList(data[0])) return fromRows(data, data[0].length, field);
  return fromValues(vectorShape(data.length), finiteNumbers(data, field));
}

function fromComplex(operation: string, data: Record<string, unknown>, field: string): Affine {
  onlyFields(data, ['re', 'im'], field, 'complex data');
  const [re, im] = ['re', 'im'].map((key) =>
    fromReal(operation, data[key], `${field}.${key}`, () =>
      invalid(`${field}.${key}`, `must be a finite number, a filled array or sparse, not ${describe(data[key])}`),
    ),
  );
  if (!sameShape(re, im)) {
    throw invalid(field, `needs re and im of one shape, but they are ${describeShape(re)} and ${describeShape(im)}`);
  }
  const turned = { ...termsOf(im), place: termsOf(im).place.map((place) => place + 1) };
  const terms = addUp([termsOf(re), turned].map((part) => [part, 1]));
  return derive(operation, re, [], terms, { complex: true });
}

function advice(data: unknown): string {
  if (data === undefined) return '; an entry of x is x.at(i), and its transpose is x.transpose()';
  if (data === Number.POSITIVE_INFINITY || data === Number.NEGATIVE_INFINITY) return '; leave an infinite bound out';
  if (typeof data === 'function') return '; call it, as in X.trace()';
  if (isRecord(data) && !isList(data)) return `; other data is { re, im } or { ${SPARSE_FIELDS.join(', ')} }`;
  return '';
}

/** A number, an array of numbers, an array of rows, sparse triplets, or `{ re, im }` of those. It is copied. */
export function fromData(operation: string, data: unknown): Affine {
  const field = `${operation}: data`;
  if (isRecord(data) && ('re' in data || 'im' in data)) return fromComplex(operation, data, field);
  return fromReal(operation, data, field, () =>
    invalid(operation, `needs an expression, a finite number or a filled array, not ${describe(data)}${advice(data)}`),
  );
}

export function denseEntries(constant: Affine): Entries {
  const size = constant.rows * constant.cols;
  checkSize([{ type: 'free', size }], 0);
  const { place, coefficient } = termsOf(constant);
  const [re, im] = [new Float64Array(size), constant.complex ? new Float64Array(size) : undefined];
  for (let t = 0; t < place.length; t++) {
    (im && place[t] & 1 ? im : re)[entryOfPlace(place[t])] = coefficient[t];
  }
  return { re, im };
}

/** The number 0 stands for zeros of any shape. A parameter does not, as it can change. */
export function isZero(a: Affine): boolean {
  return a.kind === 'scalar' && !a.owner && termsOf(a).place.length === 0;
}
