// Matrices that callers give as { factors, weights }, checked.
import { dotProduct } from '../../linalg/dense/vector.js';
import type { FactorTerm } from '../factors.js';
import { isMatrix } from '../packed.js';
import type { Block } from '../types.js';
import { withoutCancellation } from './cancellation.js';
import { describe, finiteNumbers, invalid, isList, isRecord, list, onlyFields } from './fields.js';

export function isFactored(data: unknown): data is Record<string, unknown> {
  return isRecord(data) && !isList(data) && ('factors' in data || 'weights' in data);
}

function numbers(data: unknown, n: number, field: string): Float64Array {
  return finiteNumbers(list(data, field, n, 'the size of its block'), field);
}

/** A vector of a Hermitian block is stored as its real parts followed by its imaginary parts. */
function checkVector(data: unknown, { type, size: n }: Block, field: string): Float64Array {
  if (!isRecord(data)) {
    const forms = type === 'hermitian' ? 'an array or { re, im }' : 'an array';
    throw invalid(field, `must be a vector (${forms}), not ${describe(data)}: factors is a list of vectors`);
  }
  const isComplex = !isList(data) && ('re' in data || 'im' in data);
  if (type !== 'hermitian') {
    if (isComplex) throw invalid(field, `is complex, but its block is ${type}, not hermitian`);
    return numbers(data, n, field);
  }
  const vector = new Float64Array(2 * n);
  if (isComplex) {
    onlyFields(data, ['re', 'im'], field, 'a complex vector');
    vector.set(numbers(data.re, n, `${field}.re`));
    vector.set(numbers(data.im, n, `${field}.im`), n);
  } else vector.set(numbers(data, n, field));
  return vector;
}

/** The terms of one matrix. A real vector that is a Float64Array already is not copied. */
export function checkTerms(data: Record<string, unknown>, block: Block, field: string): FactorTerm[] {
  if (!isMatrix(block)) {
    throw invalid(`${field}.factors`, `is for psd and hermitian blocks only, and this block is ${block.type}`);
  }
  onlyFields(data, ['factors', 'weights'], field, 'a factored matrix');
  const [factorsField, weightsField] = [`${field}.factors`, `${field}.weights`];
  const factors = list(data.factors, factorsField);
  const vectors = Array.from(factors, (vector, k) => checkVector(vector, block, `${factorsField}[${k}]`));
  const weights =
    data.weights === undefined
      ? null
      : finiteNumbers(list(data.weights, weightsField, factors.length, 'one number a factor'), weightsField);
  const terms = vectors.map((vector, k) => ({ weight: weights ? weights[k] : 1, vector }));
  const size = terms.reduce((sum, { weight, vector }) => sum + Math.abs(weight) * dotProduct(vector, vector), 0);
  if (!Number.isFinite(size)) throw invalid(factorsField, 'have products too large for a number');
  return withoutCancellation(terms, block.type === 'hermitian');
}
