// Checks a problem as callers write it, and stores it block by block. The caller's arrays are never changed.

import { TRAITS } from '../block-types.js';
import { STANDARD_CONVENTION } from '../convention.js';
import { addFactors, FactorsBuilder, joinRows } from '../factors.js';
import { checkSize } from '../limits.js';
import { isNonsymmetric } from '../nonsymmetric.js';
import { unpackBlock } from '../operators.js';
import {
  isMatrix,
  type PackedProblem,
  packedBlock,
  packedLength,
  positionOf,
  type Rows,
  rowOf,
  triangle,
} from '../packed.js';
import { RowsBuilder, wholeRow } from '../rows-builder.js';
import type { Block, BlockMatrix, Convention, Problem, Solution } from '../types.js';
import { packDense } from './dense.js';
import { checkTerms, isFactored } from './factored.js';
import { describe, finiteAt, finiteNumbers, indexAt, invalid, isList, isRecord, list, onlyFields } from './fields.js';

const TRIPLET_KEYS = ['row', 'col', 'value', 'imag'];
const BLOCK_TRIPLET_KEYS = ['block', ...TRIPLET_KEYS];
const MOST_COPIED = 2 ** 16;
const AS_VALUE = 'that of value';
/** A problem may carry the caller's own notes, but not fields that look as if they changed what is solved. */
const MISLEADING_FIELD = /^(m(ax|in)imi[sz]e|sense|offset|options|tolerance|method|backend|maxIterations|timeLimit)$/;

function checkNonsymmetric({ type, size, alpha }: Block, field: string): Block {
  if (size !== 3) throw invalid(`${field}.size`, `must be 3, not ${describe(size)}: give each ${type} cone a block`);
  if (type === 'exponential') {
    if (alpha !== undefined) throw invalid(`${field}.alpha`, 'belongs to a power block, and this one is exponential');
    return { type, size };
  }
  if (typeof alpha !== 'number' || !(alpha > 0 && alpha < 1)) {
    throw invalid(`${field}.alpha`, `must be a number strictly between 0 and 1, not ${describe(alpha)}`);
  }
  return { type, size, alpha };
}

function checkBlock(block: unknown, field: string): Block {
  if (!isRecord(block)) throw invalid(field, `must be an object with a type and a size, not ${describe(block)}`);
  const { type, size } = block as unknown as Block;
  if (typeof type !== 'string' || !Object.hasOwn(TRAITS, type)) {
    throw invalid(`${field}.type`, `must be one of ${Object.keys(TRAITS).join(', ')}, not ${describe(type)}`);
  }
  if (isNonsymmetric({ type })) return checkNonsymmetric(block as unknown as Block, field);
  if (!Number.isInteger(size) || size < TRAITS[type].smallestSize) {
    throw invalid(
      `${field}.size`,
      `must be an integer of at least ${TRAITS[type].smallestSize}, not ${describe(size)}`,
    );
  }
  return { type, size };
}

function checkConvention(convention: unknown): Convention {
  if (convention === undefined) return STANDARD_CONVENTION;
  if (!isRecord(convention)) throw invalid('convention', `must be an object, not ${describe(convention)}`);
  const { form, sign, offset } = convention as unknown as Convention;
  if (form !== 'primal' && form !== 'dual')
    throw invalid('convention.form', `must be "primal" or "dual", not ${describe(form)}`);
  if (sign !== 1 && sign !== -1) throw invalid('convention.sign', `must be 1 or -1, not ${describe(sign)}`);
  if (!Number.isFinite(offset)) throw invalid('convention.offset', `must be a finite number, not ${describe(offset)}`);
  return { form, sign, offset };
}

/** Sorts block-diagonal matrices, one after another, into the rows of each block. */
class Packer {
  private readonly builders: RowsBuilder[];
  private readonly areMatrices: boolean[];
  private readonly factored = new Map<number, FactorsBuilder>();

  constructor(private readonly blocks: readonly Block[]) {
    this.areMatrices = blocks.map(isMatrix);
    this.builders = blocks.map((block, k) => new RowsBuilder(packedLength(block), this.areMatrices[k]));
  }

  addMatrix(matrix: unknown, constraint: number, field: string): void {
    if (isRecord(matrix) && 'value' in matrix) {
      this.addTriplets(matrix, constraint, field, this.blocks.length === 1 && !('block' in matrix) ? 0 : undefined);
      return;
    }
    if (isFactored(matrix)) {
      throw invalid(field, 'must be an array with one item a block: write [{ factors, weights }]');
    }
    const items = list(matrix, field, this.blocks.length, 'one item a block');
    for (let k = 0; k < items.length; k++) {
      const data = items[k];
      if (data === null) continue;
      const name = `${field}[${k}]`;
      if (isRecord(data) && 'value' in data) this.addTriplets(data, constraint, name, k);
      else if (isFactored(data)) this.addFactored(data, constraint, name, k);
      else if (isList(data) || (isRecord(data) && 're' in data)) {
        this.builders[k].addWhole(constraint, packDense(data, this.blocks[k], name));
      } else {
        const forms = 'an array, triplets { row, col, value }, { factors, weights } or null';
        throw invalid(name, `must be ${forms}, not ${describe(data)}`);
      }
    }
  }

  rowsOf(k: number): Rows {
    return joinRows(this.builders[k].finish(), this.factored.get(k)?.finish() ?? null);
  }

  private addFactored(data: Record<string, unknown>, constraint: number, field: string, k: number): void {
    const builder = this.factored.get(k) ?? new FactorsBuilder(false);
    this.factored.set(k, builder);
    builder.addRow(constraint, checkTerms(data, this.blocks[k], field));
  }

  private addTriplets(triplets: Record<string, unknown>, constraint: number, field: string, onlyBlock?: number): void {
    const valueField = `${field}.value`;
    const rowField = `${field}.row`;
    const colField = `${field}.col`;
    const imagField = `${field}.imag`;
    const blockField = `${field}.block`;
    onlyFields(triplets, onlyBlock === undefined ? BLOCK_TRIPLET_KEYS : TRIPLET_KEYS, field, 'these triplets');
    const values = list(triplets.value, valueField);
    const { length } = values;
    const rows = list(triplets.row, rowField, length, AS_VALUE);
    const cols = triplets.col === undefined ? null : list(triplets.col, colField, length, AS_VALUE);
    const imags = triplets.imag === undefined ? null : list(triplets.imag, imagField, length, AS_VALUE);
    const owners = onlyBlock === undefined ? list(triplets.block, blockField, length, AS_VALUE) : null;
    const touched: number[] = [];
    for (let e = 0; e < length; e++) {
      const k = owners ? indexAt(owners, e, blockField, this.blocks.length) : (onlyBlock as number);
      const block = this.blocks[k];
      const builder = this.builders[k];
      const matrix = this.areMatrices[k];
      if (!cols && matrix) throw invalid(colField, `is missing, and block ${k} is a matrix`);
      const i = indexAt(rows, e, rowField, block.size);
      const j = cols ? indexAt(cols, e, colField, block.size) : i;
      if (i !== j && !matrix) throw invalid(`${colField}[${e}]`, `must equal its row, as block ${k} is a vector`);
      if (!builder.isOpen) touched.push(k);
      builder.add(matrix ? positionOf(i, j) : i, finiteAt(values, e, valueField));
      const imag = imags ? finiteAt(imags, e, imagField) : 0;
      if (imag === 0) continue;
      if (block.type !== 'hermitian' || i === j) {
        throw invalid(`${imagField}[${e}]`, 'must be 0, except off the diagonal of a hermitian block');
      }
      builder.add(triangle(block.size) + positionOf(i, j), i > j ? imag : -imag);
    }
    for (const k of touched) this.endRow(k, constraint, field);
  }

  private endRow(k: number, constraint: number, field: string): void {
    const repeated = this.builders[k].endRow(constraint);
    if (repeated < 0) return;
    if (!isMatrix(this.blocks[k])) throw invalid(field, `gives entry ${repeated} of block ${k} twice`);
    const entry = `(${rowOf(repeated)}, ${repeated - triangle(rowOf(repeated))})`;
    throw invalid(field, `gives entry ${entry} of block ${k} twice; give each entry once, in either triangle`);
  }
}

/** A copy with no negative zero, unless it would take much memory. */
function ownCopy(values: Float64Array): Float64Array {
  if (values.length > MOST_COPIED) return values;
  const copy = new Float64Array(values.length);
  for (let p = 0; p < copy.length; p++) if (values[p] !== 0) copy[p] = values[p];
  return copy;
}

/** One block-diagonal matrix as a packed array a block. */
function packMatrix(blocks: readonly Block[], matrix: unknown, field: string): Float64Array[] {
  if (
    Array.isArray(matrix) &&
    matrix.length === blocks.length &&
    matrix.every((data) => data === null || isList(data))
  ) {
    return blocks.map((block, k) =>
      matrix[k] === null
        ? new Float64Array(packedLength(block))
        : ownCopy(packDense(matrix[k], block, `${field}[${k}]`)),
    );
  }
  const packer = new Packer(blocks);
  packer.addMatrix(matrix, 0, field);
  return blocks.map((block, k) => {
    const rows = packer.rowsOf(k);
    if (rows.kind !== 'factored' && rows.constraints.length > 0) return wholeRow(rows, 0, packedLength(block));
    const sum = new Float64Array(packedLength(block));
    if (rows.kind === 'factored') addFactors(sum, block, rows.factors, Float64Array.of(1));
    return sum;
  });
}

export function packProblem(problem: Problem): PackedProblem {
  if (!isRecord(problem) || isList(problem) || 'then' in problem) {
    const hint =
      typeof problem === 'string' || isRecord(problem) ? '; for a file, pass `await readProblem(contents)`' : '';
    throw invalid('problem', `must be an object with blocks, C, A and b${hint}`);
  }
  if ('toProblem' in problem) throw invalid('problem', 'is a model: use `model.solve()`, or pass `model.toProblem()`');
  const misleading = Object.keys(problem).find((key) => MISLEADING_FIELD.test(key));
  if (misleading) {
    throw invalid(
      misleading,
      'is not a field of a problem. C•X is always minimized, and options are a separate argument',
    );
  }
  const blocks = Array.from(list(problem.blocks, 'blocks'), (block, k) => checkBlock(block, `blocks[${k}]`));
  if (blocks.length === 0) throw invalid('blocks', 'must have at least one block');
  const A = list(problem.A, 'A');
  const b = finiteNumbers(list(problem.b, 'b', A.length, 'one number for each matrix of A'), 'b');
  const convention = checkConvention(problem.convention);
  checkSize(blocks, A.length);
  const costs = packMatrix(blocks, problem.C, 'C');
  const packer = new Packer(blocks);
  for (let i = 0; i < A.length; i++) packer.addMatrix(A[i], i, `A[${i}]`);
  return {
    blocks: blocks.map((block, k) => packedBlock(block, costs[k], packer.rowsOf(k))),
    b,
    convention,
  };
}

/** A caller's point, checked against the problem's shape and copied. */
export function packSolution(
  blocks: readonly Block[],
  m: number,
  point: { readonly X: BlockMatrix; readonly y: ArrayLike<number>; readonly Z: BlockMatrix },
  field: string,
): Solution {
  if (!isRecord(point)) throw invalid(field, `must be an object with X, y and Z, not ${describe(point)}`);
  const read = (name: 'X' | 'Z'): Float64Array[] =>
    packMatrix(blocks, point[name], `${field}.${name}`).map((packed, k) => unpackBlock(blocks[k], packed));
  const y = finiteNumbers(list(point.y, `${field}.y`, m, 'one number a constraint'), `${field}.y`);
  return { X: read('X'), y: y.slice(), Z: read('Z') };
}
