import type { Workspace } from '../runtime/wasm/workspace.js';
import { PsdCone, type PsdScratch } from './psd.js';

/** The largest order that `SmallPsdCone` is for. */
export const SMALL_ORDER = 10;

/** A PSD cone whose most frequent operations are one kernel call each, for problems with thousands of blocks. */
export class SmallPsdCone extends PsdCone {
  private readonly room: number;

  constructor(ws: Workspace, order: number, scratch: PsdScratch, room: Float64Array) {
    super(ws, order, scratch, null);
    this.room = room.byteOffset;
  }

  /** Room that any number of these cones can share. */
  static room(ws: Workspace): Float64Array {
    return ws.f64(4 * SMALL_ORDER ** 2);
  }

  override scaleDual(frame: Float64Array, s: Float64Array, out: Float64Array): void {
    const n = this.degree;
    this.ws.kernels.congruenceSmall(n, out.byteOffset, frame.byteOffset, 8, 8 * n, s.byteOffset, this.room);
  }

  override unscalePrimal(frame: Float64Array, d: Float64Array, out: Float64Array): void {
    const n = this.degree;
    this.ws.kernels.congruenceSmall(n, out.byteOffset, frame.byteOffset, 8 * n, 8, d.byteOffset, this.room);
  }

  override stepToBoundary(v: Float64Array, d: Float64Array): number {
    const { kernels, scratch } = this.ws;
    return 1 / Math.max(0, -kernels.lowestRatioSmall(scratch, this.degree, v.byteOffset, d.byteOffset, this.room));
  }

  override lowestProduct(v: Float64Array, dx: Float64Array, dz: Float64Array, alpha: number): number {
    const { ws, degree: n, room } = this;
    return ws.kernels.lowestProductSmall(ws.scratch, n, v.byteOffset, dx.byteOffset, dz.byteOffset, alpha, room);
  }
}
