// What passes between the page and its worker. Problems and matrices, which can be large, stay in the worker.
import type { BackendChoice, Block, Method, Result } from 'longstep';

export type Choice =
  | { kind: 'file'; file: File }
  | { kind: 'max-cut' }
  | { kind: 'correlation' }
  | { kind: 'phase' }
  | { kind: 'lovasz'; edges: number }
  | { kind: 'dense'; n: number; m: number };

export interface Settings {
  backend: BackendChoice;
  method: Method;
  tolerance: number;
  theta: number;
}

export interface Description {
  shape: string;
  blockCount: number;
  comments: string;
  /** What the reader had to assume. */
  warnings: readonly string[];
  /** `dual` if the author's primal problem is the one in y and Z. */
  form: 'primal' | 'dual';
}

export interface Graph {
  width: number;
  height: number;
  points: [number, number][];
  edges: [number, number][];
}

export interface Cut {
  graph: Graph;
  sides: boolean[];
  size: number;
}

export interface Signal {
  re: Float64Array;
  im: Float64Array;
}

export interface Recovery {
  signal: Signal;
  found: Signal;
  /** The relative distance between the two. */
  error: number;
  measurements: number;
}

export interface Summary extends Omit<Result, Side> {
  /** Which matrix to show first: a certificate has only one. */
  side: Side;
  /** The block to show first. */
  block: number;
  cut?: Cut;
  recovery?: Recovery;
}

export type Side = 'X' | 'Z';

export interface BlockView {
  block: Block;
  /** The heat map, row by row. A cell holds the entry of largest magnitude among those it covers. */
  cells: Float64Array;
  columns: number;
  /** A matrix's eigenvalues or a vector's entries, from the largest down. */
  spectrum: Float64Array;
}
