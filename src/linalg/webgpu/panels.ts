// The layout of a lower triangle on the device, which shaders/linalg/triangle.wgsl describes.

export const PANEL_ROWS = 64;
const WIDEST_BAND = 4;
const LEAST_BANDS = 8;

export function panelCount(order: number): number {
  return Math.ceil(order / PANEL_ROWS);
}

/** The entries before a panel. */
export function panelStart(panel: number): number {
  return (PANEL_ROWS ** 2 * panel * (panel + 1)) / 2;
}

/** The entries in each row of a panel. */
export function rowLength(panel: number): number {
  return PANEL_ROWS * (panel + 1);
}

/**
 * The panels of a band, whose rows are taken out of the rest of the matrix in one pass. With one panel that pass is bound
 * by bandwidth, but within a band the work is narrow, so a small matrix has narrow bands.
 */
export function bandPanels(panels: number): number {
  return Math.max(1, Math.min(WIDEST_BAND, Math.floor(panels / LEAST_BANDS)));
}

/** The panels first ≤ p < end. */
export interface PanelSpan {
  readonly first: number;
  readonly end: number;
}

export function entriesOf({ first, end }: PanelSpan): number {
  return panelStart(end) - panelStart(first);
}

/** Cuts a span into chunks whose `size` is at most `most`, or that are one panel each. */
export function cutPanels(span: PanelSpan, most: number, size: (chunk: PanelSpan) => number = entriesOf): PanelSpan[] {
  const chunks: PanelSpan[] = [];
  for (let first = span.first, end = first; first < span.end; first = end) {
    do end++;
    while (end < span.end && size({ first, end: end + 1 }) <= most);
    chunks.push({ first, end });
  }
  return chunks;
}
