// Constraints whose matrix in a block is ±aaᵀ. In V-space that is ±ppᵀ with p = L_dᵀa, so they cost n² each instead of
// n³, and avoid the cancellation in aᵀWa that ruins M when the constraint forces X to be singular.
import type { Blocks } from '../../cones/product.js';
import { lower, type MatrixView, matrix, mirrorLower, transposed } from '../../linalg/dense/matrix.js';
import { multiply, multiplyVector } from '../../linalg/dense/product.js';
import { dot, scale } from '../../linalg/dense/vector.js';
import {
  entryRows,
  forEachEntry,
  type PackedBlock,
  positionOf,
  rowOf,
  type SparseRows,
  triangle,
} from '../../problem/packed.js';
import { RowsBuilder, toSparse, wholeRow } from '../../problem/rows-builder.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import type { Clique } from '../clique.js';
import type { ConstraintMap, ConstraintPart, ScaledMap, SchurTarget } from '../part.js';

/** Rows with fewer entries than this many lines of the block are as cheap entry by entry. */
const LEAST_LINES = 4;
/** The other rows of the block take the sparse route, so they may hold at most this many full matrices of entries. */
const MOST_LEFT = 4;
/** What rounding does to a product aᵢaⱼ, and to its factors found again. */
const ROUNDING = 8 * Number.EPSILON;

interface Term {
  readonly constraint: number;
  readonly sign: number;
  readonly a: Float64Array;
}

/** A block without its rank-one rows, and those rows. */
export interface SplitBlock {
  readonly rest: PackedBlock;
  readonly terms: readonly Term[];
}

function factorOf(values: Float64Array, n: number): Omit<Term, 'constraint'> | null {
  let pivot = 0;
  for (let i = 1; i < n; i++)
    if (Math.abs(values[positionOf(i, i)]) > Math.abs(values[positionOf(pivot, pivot)])) pivot = i;
  const corner = values[positionOf(pivot, pivot)];
  const [sign, root] = [Math.sign(corner), Math.sqrt(Math.abs(corner))];
  const a = Float64Array.from({ length: n }, (_, i) => values[positionOf(i, pivot)] / root);
  for (let i = 0, p = 0; i < n; i++) {
    for (let j = 0; j <= i; j++, p++) {
      if (!(Math.abs(values[p] - sign * a[i] * a[j]) <= ROUNDING * Math.abs(values[p]))) return null;
    }
  }
  return { sign, a };
}

export function splitRankOne(block: PackedBlock): SplitBlock {
  const { type, size: n } = block;
  const rows = entryRows(block.rows);
  const whole = { rest: block, terms: [] };
  if (type !== 'psd' || triangle(n) < LEAST_LINES * n) return whole;
  const terms: Term[] = [];
  const others: number[] = [];
  for (let r = 0, left = 0; r < rows.constraints.length; r++) {
    let entries = 0;
    if (rows.kind === 'sparse') entries = rows.start[r + 1] - rows.start[r];
    else forEachEntry(rows, r, () => entries++);
    const isTriangle = entries >= LEAST_LINES * n && triangle(rowOf(entries)) === entries;
    const factor = isTriangle ? factorOf(wholeRow(rows, r, triangle(n)), n) : null;
    if (factor) terms.push({ constraint: rows.constraints[r], ...factor });
    else others.push(r);
    left += factor ? 0 : entries;
    if (left > MOST_LEFT * triangle(n)) return whole;
  }
  if (terms.length === 0) return whole;
  const builder = new RowsBuilder(triangle(n), false);
  for (const r of others) {
    forEachEntry(rows, r, (position, value) => builder.add(position, value));
    builder.endRow(rows.constraints[r]);
  }
  return { rest: { ...block, rows: builder.finish() }, terms };
}

/** One block's rank-one rows. Their entries of M with the block's other rows are theirs too. */
export class RankOnePart implements ConstraintPart {
  readonly flops: number;
  readonly scaled: ScaledMap;
  private readonly plain: ConstraintMap;
  private readonly constraints: readonly number[];
  /** Those of the whole block. */
  private readonly clique: Int32Array;
  private readonly n: number;
  private readonly weights: number[];
  /** A row for each a, and for each p. */
  private readonly vectors: { plain: Float64Array; scaled: Float64Array };
  private readonly others: SparseRows;
  private readonly lines: Int32Array;

  constructor(
    private readonly ws: Workspace,
    private readonly block: number,
    { rest, terms }: SplitBlock,
    private readonly rowScale: Float64Array,
  ) {
    const [n, count] = [rest.size, terms.length];
    this.n = n;
    this.constraints = terms.map(({ constraint }) => constraint);
    this.weights = terms.map(({ sign }) => sign);
    this.vectors = { plain: ws.f64(count * n), scaled: ws.f64(count * n) };
    for (const [k, { a, constraint }] of terms.entries()) {
      this.row(this.vectors.plain, k).set(a.map((value) => value * Math.sqrt(rowScale[constraint])));
    }
    this.others = toSparse(rest.rows);
    this.lines = this.others.position.map(rowOf);
    this.clique = Int32Array.from([...this.constraints, ...this.others.constraints]).sort();
    this.flops = count * (24 * n * n + 2 * count * n + 30 * this.lines.length);
    const { plain, scaled } = this.vectors;
    this.plain = this.mapOf(plain);
    this.scaled = {
      ...this.mapOf(scaled),
      setFrame: ({ parts }) => multiply(ws, matrix(scaled, count, n), matrix(plain, count, n), matrix(parts[block], n)),
    };
  }

  addApplied(xs: readonly Blocks[], outs: readonly Float64Array[]): void {
    this.plain.addApplied(xs, outs);
  }

  addAdjoint(ys: readonly Float64Array[], outs: readonly Blocks[]): void {
    this.plain.addAdjoint(ys, outs);
  }

  addSchur(frame: Blocks, to: SchurTarget): Promise<void> {
    return to.addClique(this.clique, (clique) => this.addTo(clique, frame.parts[this.block]));
  }

  leaveOutOffPattern(y: Float64Array): void {
    for (const i of this.constraints) y[i] = 0;
  }

  private mapOf(vectors: Float64Array): ConstraintMap {
    return {
      addApplied: (xs, outs) => {
        for (const [k, x] of xs.entries()) this.addQuadraticForms(vectors, x.parts[this.block], outs[k]);
      },
      addAdjoint: (ys, outs) => {
        for (const [k, y] of ys.entries()) this.addOuterProducts(vectors, y, outs[k].parts[this.block]);
      },
    };
  }

  private addQuadraticForms(vectors: Float64Array, x: Float64Array, out: Float64Array): void {
    const { ws, n, constraints } = this;
    ws.scope(() => {
      const images = this.times(vectors, matrix(x, n));
      for (const [k, i] of constraints.entries()) {
        out[i] += this.weights[k] * dot(ws, this.row(images, k), this.row(vectors, k));
      }
    });
  }

  private addOuterProducts(vectors: Float64Array, y: Float64Array, out: Float64Array): void {
    const { ws, n, constraints } = this;
    const count = constraints.length;
    ws.scope(() => {
      const weighted = ws.temp(count * n);
      for (const [k, i] of constraints.entries()) {
        scale(ws, this.row(weighted, k), this.weights[k] * y[i], this.row(vectors, k));
      }
      multiply(ws, lower(matrix(out, n)), transposed(matrix(weighted, count, n)), matrix(vectors, count, n), 1, 1);
      mirrorLower(ws, out, n);
    });
  }

  /** Adds every entry of M that involves one of these rows to its lower triangle. */
  private addTo(clique: Clique, frame: Float64Array): void {
    const { ws, n, constraints, weights } = this;
    const count = constraints.length;
    const p = matrix(this.vectors.scaled, count, n);
    ws.scope(() => {
      const gram = ws.temp(count * count);
      multiply(ws, lower(matrix(gram, count)), p, transposed(p));
      for (let k = 0; k < count; k++) {
        for (let l = 0; l <= k; l++) {
          clique.add(constraints[k], constraints[l], weights[k] * weights[l] * gram[k * count + l] ** 2);
        }
      }
      if (this.lines.length === 0) return;
      const images = this.times(this.vectors.scaled, transposed(matrix(frame, n)));
      for (let k = 0; k < count; k++) this.addCrossTerms(clique, k, this.row(images, k));
    });
  }

  /** With q = Wa, the entry of M for another row A is ±qᵀAq. */
  private addCrossTerms(clique: Clique, k: number, q: Float64Array): void {
    const { constraints, start, position, value } = this.others;
    const own = this.constraints[k];
    for (let r = 0; r < constraints.length; r++) {
      let sum = 0;
      for (let e = start[r]; e < start[r + 1]; e++) {
        const i = this.lines[e];
        const j = position[e] - triangle(i);
        sum += (i === j ? 1 : 2) * value[e] * q[i] * q[j];
      }
      const other = constraints[r];
      clique.add(own, other, this.weights[k] * this.rowScale[other] * sum);
    }
  }

  /** Each of the rows times a square matrix, in temporary memory. */
  private times(rows: Float64Array, right: MatrixView): Float64Array {
    const { ws, n } = this;
    const count = this.constraints.length;
    const out = ws.temp(count * n);
    if (count === 1) multiplyVector(ws, out, transposed(right), rows);
    else multiply(ws, matrix(out, count, n), matrix(rows, count, n), right);
    return out;
  }

  private row(rows: Float64Array, k: number): Float64Array {
    return rows.subarray(k * this.n, (k + 1) * this.n);
  }
}
