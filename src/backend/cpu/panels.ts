import { clear } from '../../linalg/dense/vector.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';

/** The size of the numbers in a panel: f32 or f64. */
export type Bytes = 4 | 8;

const SLOT_BYTES = 32;

/** Flops that one thread does in well under 100 ms. */
export const FLOPS_BETWEEN_CHECKPOINTS = 2e9;

/** The rows that one panel interleaves. */
export function panelRows(bytes: Bytes): number {
  return SLOT_BYTES / bytes;
}

/**
 * Room for a matrix in panels (see kernels/backend/shared/tile.ts). A panel takes the same room in f32 as in f64, and the
 * kernels find it through a table, so the room can grow without moving and any part of it can stand for any rows.
 */
export class Panels {
  /** The address of each panel of the matrix. */
  readonly table: Int32Array;
  private readonly rooms: Float64Array[] = [];

  constructor(
    private readonly ws: Workspace,
    /** The matrix's rows, rounded up to whole f32 panels. */
    readonly paddedRows: number,
    readonly width: number,
    /** Columns of room after the last. */
    private readonly spare: number = 0,
  ) {
    this.table = ws.i32(paddedRows / panelRows(8));
  }

  /** Room for all panels of the matrix, each in its place. */
  static inPlace(ws: Workspace, paddedRows: number, width: number, bytes: Bytes, spare = 0): Panels {
    const panels = new Panels(ws, paddedRows, width, spare);
    panels.reserve(paddedRows / panelRows(bytes));
    panels.place(0, panels.capacity, 0);
    return panels;
  }

  /** How many panels there is room for at once. */
  get capacity(): number {
    return this.rooms.length;
  }

  get panelBytes(): number {
    return SLOT_BYTES * (this.width + this.spare);
  }

  reserve(panels: number): void {
    while (this.rooms.length < panels) this.rooms.push(this.ws.uninitialized(this.panelBytes / 8));
  }

  /** Keeps `count` panels from `first` on in the rooms from `firstRoom` on. */
  place(first: number, count: number, firstRoom: number): void {
    for (let i = 0; i < count; i++) this.table[first + i] = this.rooms[firstRoom + i].byteOffset;
  }

  free(): void {
    this.ws.free(this.table, ...this.rooms.splice(0));
  }

  clear(): void {
    for (const room of this.rooms) clear(this.ws, room);
  }
}

/** The rows, or columns, from `start` up to `end`. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

export function* cut(start: number, end: number, step: number): Generator<Range> {
  for (; start < end; start += step) yield { start, end: Math.min(end, start + step) };
}
