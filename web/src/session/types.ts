// What passes between the page and its worker. Problems and solutions, which can be large, stay in the worker.
import type { BackendChoice, Block, Method, Result, Solution } from 'longstep';

export type Choice =
  | { kind: 'file'; file: File }
  | { kind: 'max-cut' }
  | { kind: 'correlation' }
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

export interface Summary extends Omit<Result, keyof Solution> {
  /** Which matrix to show first: a certificate has only one. */
  side: Side;
  /** The block to show first. */
  block: number;
  cut?: Cut;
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
