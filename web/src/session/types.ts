// What passes between the page and its worker. Problems and matrices, which can be large, stay in the worker.
import type { BackendChoice, Block, Method, Result, SolveOptions } from 'longstep';

export type Choice =
  | { kind: 'file'; file: File }
  | { kind: 'model' }
  | { kind: 'max-cut'; rows: number }
  | { kind: 'correlation'; order: number }
  | { kind: 'phase' }
  | { kind: 'lovasz'; vertices: number; edges: number }
  | { kind: 'dense'; n: number; m: number };

export interface Settings {
  backend: BackendChoice;
  method: Method;
  tolerance: number;
  /** Left out unless it is pinned, since giving it at all rules out some methods. */
  precision?: SolveOptions['precision'];
}

export interface Description {
  kind: Choice['kind'];
  name: string;
  shape: string;
  comments: string;
  /** What the reader had to assume. */
  warnings: readonly string[];
  /** `dual` if the author's primal problem is the one in y and Z. */
  form: 'primal' | 'dual';
  /** Where it is known beforehand. */
  optimum?: number;
  /** Where the editor's code has chosen it. */
  theta?: number;
}

/** The max-cut example's grid has this many columns for each row. */
export const GRID_SHAPE = 3;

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

/** A vector of the solution, as its author knows it. */
export interface Listing {
  title: string;
  caption: string;
  /** What to call an entry, and its index. */
  name: string;
  index: string;
  /** The index of the first entry. */
  first: number;
  values: Float64Array;
}

/** A block-diagonal matrix of the solution. */
export interface MatrixChoice {
  name: string;
  meaning: string;
  /** The number of the first block, row and column. */
  first: number;
  count: number;
  /** The block to show first, counted from 0. */
  main: number;
}

export interface Summary extends Omit<Result, 'X' | 'y' | 'Z'> {
  tolerance: number;
  matrices: MatrixChoice[];
  vector?: Listing;
  cut?: Cut;
  recovery?: Recovery;
}

export interface BlockView {
  block: Block;
  /** As in a result, unless there are too many to copy. */
  entries?: Float64Array;
  /** The heat map, row by row. A cell holds the entry of largest magnitude among those it covers. */
  cells: Float64Array;
  columns: number;
  /** A matrix's eigenvalues or a vector's entries, from the largest down. A very large matrix has none. */
  spectrum: Float64Array;
}
