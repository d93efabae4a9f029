import { bufferLimitFault } from '../../../runtime/webgpu/stream.js';

export interface MemoryLimits {
  /** The size of one buffer. */
  readonly bufferBytes: number;
  /** The size of all panels together. Past it they are streamed from the host. */
  readonly budgetBytes: number;
  /** The size of one buffer of sums for the Schur matrix, if that is less. */
  readonly sumBytes?: number;
}

/** Consecutive rows of A or B, held transposed: `quads` groups of four rows for each column, padded with zeros. */
export interface Panel {
  readonly index: number;
  readonly first: number;
  readonly rows: number;
  readonly quads: number;
}

export interface DeviceLayout {
  readonly rows: number;
  readonly width: number;
  /** The first panel is a largest one. */
  readonly panels: readonly Panel[];
  readonly sumBytes: number;
  /** How many panels of B stay on the device, and for how many more of that size there is room. */
  readonly residentProducts: number;
  readonly sparePanels: number;
}

/** Larger panels gain nothing, and a pass over one has to fit in a submission. */
const MAX_PANEL_ROWS = 2048;
const MAX_PANEL_BYTES = 2 ** 28;
/** The rows that a workgroup of the congruence shader covers. */
const TILE_ROWS = 128;
/** When streaming: one for the congruence's first stage, and two for panels that pass through. */
const WORKING_PANELS = 3;

export function roundUp(value: number, step: number): number {
  return Math.ceil(value / step) * step;
}

function cutIntoPanels(rows: number, mostRows: number): Panel[] {
  const step = mostRows >= TILE_ROWS ? TILE_ROWS : 4;
  const count = Math.ceil(rows / (mostRows - (mostRows % step)));
  const size = rows <= mostRows ? rows : roundUp(rows / count, step);
  return Array.from({ length: Math.ceil(rows / size) }, (_, index) => {
    const own = Math.min(size, rows - index * size);
    return { index, first: index * size, rows: own, quads: Math.ceil(own / 4) };
  });
}

/** Cuts a group into panels that fit the device. B has first call on the budget, because it is read most often. */
export function planLayout(rows: number, width: number, limits: MemoryLimits): DeviceLayout {
  const { bufferBytes, budgetBytes, sumBytes = bufferBytes } = limits;
  const rowBytes = 4 * width;
  if (4 * rowBytes > bufferBytes) throw bufferLimitFault(4 * rowBytes, bufferBytes);
  const roomy = 3 * roundUp(rows, 4) * rowBytes <= budgetBytes;
  const panelBytes = Math.min(bufferBytes, MAX_PANEL_BYTES, roomy ? budgetBytes : budgetBytes / 16);
  // The exact Gram matrix of two panels takes 8 bytes an entry.
  const mostRows = Math.min(MAX_PANEL_ROWS, panelBytes / rowBytes, Math.sqrt(sumBytes / 8));
  const panels = cutIntoPanels(rows, 4 * Math.max(1, Math.floor(mostRows / 4)));
  const room = roomy ? Infinity : Math.floor(budgetBytes / (4 * panels[0].quads * rowBytes)) - WORKING_PANELS;
  const residentProducts = Math.max(0, Math.min(panels.length, room));
  return { rows, width, panels, sumBytes, residentProducts, sparePanels: Math.max(0, room - panels.length) };
}
