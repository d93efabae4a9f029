import { dotProduct } from '../../../linalg/dense/vector.js';
import { type DdArray, ddAddScaled, ddRange, ddZeros, rounded, widen } from '../../../linalg/double-double/vector.js';
import type { Presolved } from '../../../presolve/presolve.js';
import { baseType, unexpectedBlock } from '../../../problem/block-types.js';
import { errorScales } from '../../../problem/measures/dimacs.js';
import { unpackBlock } from '../../../problem/operators.js';
import { fullLength, type PackedBlock, type PackedProblem } from '../../../problem/packed.js';
import type { Solution } from '../../../problem/types.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { DdColumns } from './columns.js';
import type { DdCone } from './cones/cone.js';
import { DdNonnegativeCone } from './cones/nonnegative.js';
import { DdPsdCone, PsdScratch } from './cones/psd.js';
import { DdSecondOrderCone } from './cones/second-order.js';
import { DdRows } from './rows.js';

/** Where a block lies in a vector of all blocks. */
export interface DdSpan {
  readonly from: number;
  readonly length: number;
}

export interface DdTriple {
  readonly X: DdArray;
  readonly y: DdArray;
  readonly Z: DdArray;
}

/** The block of an f64 vector. */
export function plainPart(x: Float64Array, { from, length }: DdSpan): Float64Array {
  return x.subarray(from, from + length);
}

/** The block of a double-double vector. */
export function ddPart(x: DdArray, { from, length }: DdSpan): DdArray {
  return ddRange(x, from, length);
}

function nearestPower(size: number): number {
  return size > 0 ? 2 ** Math.round(Math.log2(size)) : 1;
}

/** The presolved problem, with its constraints, b and C scaled to norms near 1. Powers of two change no digit. */
export class DdProblem {
  readonly m: number;
  /** The entries of all blocks. */
  readonly length: number;
  readonly degree: number;
  readonly cones: (DdSpan & { readonly cone: DdCone })[] = [];
  readonly free?: DdSpan & { readonly columns: DdColumns };
  readonly b: DdArray;
  readonly C: DdArray;
  /** The presolved problem's X is `primal` times ours, and its Z `dual` times ours. */
  readonly units: { readonly primal: number; readonly dual: number };
  readonly rowScale: Float64Array;
  private readonly blocks: (DdSpan & { readonly block: PackedBlock; readonly rows: DdRows })[] = [];

  constructor(
    readonly ws: Workspace,
    readonly presolved: Presolved,
  ) {
    const { blocks, b } = presolved.problem;
    const rowScale = presolved.norms.map((norm) => 1 / nearestPower(norm));
    const image = ddZeros(ws, b.length);
    const scratches = new Map<number, PsdScratch>();
    let from = 0;
    for (const block of blocks) {
      const [type, size] = [baseType(block), block.size];
      const span = { from, length: fullLength(block) };
      const rows = new DdRows(ws, block, rowScale);
      from += span.length;
      this.blocks.push({ ...span, block, rows });
      const columns = (): DdColumns => new DdColumns(ws, block, rowScale);
      switch (type) {
        case 'psd': {
          const scratch = scratches.get(size) ?? new PsdScratch(ws, size);
          scratches.set(size, scratch);
          this.cones.push({ ...span, cone: new DdPsdCone(ws, size, rows, scratch) });
          break;
        }
        case 'free':
          this.free = { ...span, columns: columns() };
          break;
        case 'nonnegative':
          this.cones.push({ ...span, cone: new DdNonnegativeCone(ws, size, columns()) });
          break;
        case 'second-order':
          this.cones.push({ ...span, cone: new DdSecondOrderCone(ws, size, rows, columns(), image) });
          break;
        case 'exponential':
        case 'power':
          throw unexpectedBlock(type);
        default:
          throw unexpectedBlock(type satisfies never);
      }
    }
    this.m = b.length;
    this.length = from;
    this.degree = this.cones.reduce((sum, { cone }) => sum + cone.degree, 0);
    this.rowScale = rowScale;
    const unitOf = (values: Float64Array): number => nearestPower(Math.sqrt(dotProduct(values, values)));
    const scaledB = b.map((value, i) => value * rowScale[i]);
    const cost = this.join(blocks.map((block) => unpackBlock(block, block.cost)));
    this.units = { primal: unitOf(scaledB), dual: unitOf(cost) };
    this.b = this.load(scaledB, this.units.primal, ddZeros(ws, this.m));
    this.C = this.load(cost, this.units.dual, this.vector());
  }

  vector(): DdArray {
    return ddZeros(this.ws, this.length);
  }

  /** I, in f64. */
  identity(): Float64Array {
    const identity = new Float64Array(this.length);
    for (const span of this.cones) span.cone.addIdentity(plainPart(identity, span), 1);
    return identity;
  }

  triple(): DdTriple {
    return { X: this.vector(), y: ddZeros(this.ws, this.m), Z: this.vector() };
  }

  /** out = 𝒜x */
  apply(x: DdArray, out: DdArray): void {
    out.fill(0);
    for (const span of this.blocks) span.rows.addApplied(ddPart(x, span), out);
  }

  /** out = 𝒜*y */
  adjoint(y: DdArray, out: DdArray): void {
    out.fill(0);
    for (const span of this.blocks) {
      const part = ddPart(out, span);
      span.rows.addAdjoint(y, part);
      if (span.block.type === 'psd') this.ws.kernels.ddMirror(span.block.size, part.byteOffset, 0.5);
    }
  }

  /** Rounds y to f64, and lets Z take up the difference, so that it adds nothing to the dual residual. */
  roundMultipliers({ y, Z }: DdTriple, scratch: DdArray): void {
    const nearest = rounded(y);
    const rest = nearest.map((_, i) => y[2 * i + 1]);
    this.adjoint(widen(rest, y), scratch);
    if (this.free) ddPart(scratch, this.free).fill(0);
    ddAddScaled(this.ws, Z, 1, scratch);
    widen(nearest, y);
  }

  /** The nearest point in f64, on the caller's problem. */
  restore({ X, y, Z }: DdTriple): Solution {
    const { units, rowScale } = this;
    const split = (x: DdArray, unit: number): Float64Array[] =>
      this.blocks.map((span) => rounded(ddPart(x, span)).map((value) => value * unit));
    return this.presolved.restore({
      X: split(X, units.primal),
      y: rounded(y).map((value, i) => value * rowScale[i] * units.dual),
      Z: split(Z, units.dual),
    });
  }

  /** The DIMACS errors 1 and 3 that these residuals make on the caller's problem. */
  callersResiduals(primal: DdArray, dual: DdArray, problem: PackedProblem): number[] {
    const scales = errorScales(problem);
    const missed = rounded(primal).map((value, i) => (value * this.units.primal) / this.rowScale[i]);
    const { Z } = this.restore({ X: dual, y: primal, Z: dual });
    const squares = Z.reduce((sum, part) => sum + dotProduct(part, part), 0);
    return [Math.sqrt(dotProduct(missed, missed)) / scales.primal, Math.sqrt(squares) / scales.dual];
  }

  /** Puts a point of the caller's into `out`. */
  reduce(solution: Solution, out: DdTriple): void {
    const { units, rowScale } = this;
    const { X, y, Z } = this.presolved.reduce(solution);
    const multipliers = y.map((value, i) => value / rowScale[i]);
    this.load(this.join(X), units.primal, out.X);
    this.load(multipliers, units.dual, out.y);
    this.load(this.join(Z), units.dual, out.Z);
    if (this.free) ddPart(out.Z, this.free).fill(0);
  }

  private join(parts: readonly Float64Array[]): Float64Array {
    const all = new Float64Array(this.length);
    for (const [k, { from }] of this.blocks.entries()) all.set(parts[k], from);
    return all;
  }

  private load(values: Float64Array, unit: number, out: DdArray): DdArray {
    const scaled = values.map((value) => value / unit);
    return widen(scaled, out);
  }
}
