// CBF files, of the earliest version that has their cones. They state whichever of (P) and (D) the problem's author calls the primal.

import { hermitian } from '../../cones/hermitian.js';
import { unexpectedBlock } from '../../problem/block-types.js';
import type { PackedBlock, PackedProblem } from '../../problem/packed.js';
import { COST, entryLines, forEachNonzero } from '../io/write-entries.js';

type Fragments = Generator<string>;

/** A block with its place in the file: its number among the matrices, or the index of its first scalar. */
interface Placed {
  readonly block: PackedBlock;
  readonly at: number;
}

interface Parts {
  readonly matrices: Placed[];
  readonly vectors: Placed[];
  readonly scalars: number;
  /** The number of each α that a power cone has. */
  readonly powers: Map<number | undefined, number>;
}

/** The line of one entry. `where` is its coordinates within the blocks, and `i` its constraint, if it has one. */
type Line = (entry: { at: number; where: string; i: number; value: number }) => string;

function coneName({ type, alpha }: PackedBlock, { powers }: Parts, isDual: boolean): string {
  const star = isDual ? '*' : '';
  switch (type) {
    case 'free':
      return isDual ? 'L=' : 'F';
    case 'nonnegative':
      return 'L+';
    case 'second-order':
      return 'Q';
    case 'rotated-second-order':
      return 'QR';
    case 'exponential':
      return `EXP${star}`;
    case 'power':
      return `@${powers.get(alpha)}:POW${star}`;
    case 'psd':
    case 'hermitian':
      throw unexpectedBlock(type);
  }
}

function partsOf(blocks: readonly PackedBlock[]): Parts {
  const matrices: Placed[] = [];
  const vectors: Placed[] = [];
  let scalars = 0;
  for (const original of blocks) {
    const block = original.type === 'hermitian' ? hermitian.embedData(original) : original;
    if (block.type === 'psd') matrices.push({ block, at: matrices.length });
    else {
      vectors.push({ block, at: scalars });
      scalars += block.size;
    }
  }
  const alphas = new Set(blocks.filter(({ type }) => type === 'power').map(({ alpha }) => alpha));
  return { matrices, vectors, scalars, powers: new Map(Array.from(alphas, (alpha, k) => [alpha, k])) };
}

/** An empty section is left out. */
function section(keyword: string, lines: readonly (string | number)[], header: string = `${lines.length}`): string {
  return lines.length === 0 ? '' : `\n${keyword}\n${header}\n${lines.join('\n')}\n`;
}

function orders(keyword: string, { matrices }: Parts): string {
  return section(
    keyword,
    matrices.map(({ block }) => block.size),
  );
}

/** Those of X are the variables', and their duals the constraints'. */
function cones(keyword: 'VAR' | 'CON', parts: Parts): string {
  const lines = parts.vectors.map(({ block }) => `${coneName(block, parts, keyword === 'CON')} ${block.size}`);
  return section(keyword, lines, `${parts.scalars} ${lines.length}`);
}

function oneCone(keyword: string, name: string, length: number): string {
  return section(keyword, length === 0 ? [] : [`${name} ${length}`], `${length} 1`);
}

function scaledVector(keyword: string, values: Float64Array, sign: number): string {
  return section(
    keyword,
    Array.from(values).flatMap((value, i) => (value === 0 ? [] : [`${i} ${sign * value}`])),
  );
}

/** The nonzeros of C, or of every A[i], in some of the blocks. */
function* coordinates(keyword: string, placed: readonly Placed[], data: 'C' | 'A', line: Line): Fragments {
  const rowsOf = ({ rows }: PackedBlock): Iterable<number> => (data === 'C' ? [COST] : rows.constraints.keys());
  let count = 0;
  for (const { block } of placed) for (const r of rowsOf(block)) forEachNonzero(block, r, () => count++);
  if (count > 0) yield `\n${keyword}\n${count}\n`;
  for (const { block, at } of placed) {
    for (const r of rowsOf(block)) {
      const i = block.rows.constraints[r];
      yield entryLines(block, r, (row, col, value) =>
        line({ at, where: block.type === 'psd' ? `${row} ${col}` : `${at + row}`, i, value }),
      );
    }
  }
}

function preamble(minimizes: boolean, { vectors, powers }: Parts, keyword: 'POWCONES' | 'POW*CONES'): string {
  const version = powers.size > 0 ? 3 : vectors.some(({ block }) => block.type === 'exponential') ? 2 : 1;
  const weights = Array.from(powers.keys(), (alpha = 0) => `2\n${alpha}\n${1 - alpha}`);
  const table = section(keyword, weights, `${powers.size} ${2 * powers.size}`);
  return `VER\n${version}\n${table}\nOBJSENSE\n${minimizes ? 'MIN' : 'MAX'}\n`;
}

function objectiveConstant(offset: number): string {
  return offset === 0 ? '' : `\nOBJBCOORD\n${offset}\n`;
}

/** The variables are X, and the constraints are A[i]•X − b[i] = 0. */
function* primalFile({ b, convention: { sign, offset } }: PackedProblem, parts: Parts): Fragments {
  const { matrices, vectors } = parts;
  yield preamble(sign === 1, parts, 'POWCONES');
  yield orders('PSDVAR', parts) + cones('VAR', parts) + oneCone('CON', 'L=', b.length);
  yield* coordinates('OBJFCOORD', matrices, 'C', ({ at, where, value }) => `${at} ${where} ${sign * value}`);
  yield* coordinates('OBJACOORD', vectors, 'C', ({ where, value }) => `${where} ${sign * value}`);
  yield objectiveConstant(offset);
  yield* coordinates('FCOORD', matrices, 'A', ({ at, where, i, value }) => `${i} ${at} ${where} ${value}`);
  yield* coordinates('ACOORD', vectors, 'A', ({ where, i, value }) => `${i} ${where} ${value}`);
  yield scaledVector('BCOORD', b, -1);
}

/** The variables are x = −y, as in an SDPA file, and the constraints put C + Σ x[i] A[i] in the dual cone. */
function* dualFile({ b, convention: { sign, offset } }: PackedProblem, parts: Parts): Fragments {
  const { matrices, vectors } = parts;
  yield preamble(sign === -1, parts, 'POW*CONES');
  yield oneCone('VAR', 'F', b.length) + orders('PSDCON', parts) + cones('CON', parts);
  yield scaledVector('OBJACOORD', b, -sign) + objectiveConstant(offset);
  yield* coordinates('ACOORD', vectors, 'A', ({ where, i, value }) => `${where} ${i} ${value}`);
  yield* coordinates('BCOORD', vectors, 'C', ({ where, value }) => `${where} ${value}`);
  yield* coordinates('HCOORD', matrices, 'A', ({ at, where, i, value }) => `${at} ${i} ${where} ${value}`);
  yield* coordinates('DCOORD', matrices, 'C', ({ at, where, value }) => `${at} ${where} ${value}`);
}

export function cbfFragments(problem: PackedProblem): Iterable<string> {
  const parts = partsOf(problem.blocks);
  return problem.convention.form === 'primal' ? primalFile(problem, parts) : dualFile(problem, parts);
}
