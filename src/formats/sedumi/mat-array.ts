// MATLAB's numeric arrays, kept in the number type that the file stores.

export type Numbers = ArrayLike<number>;

/** Stored by columns. A sparse array has the entries `start[j] ≤ e < start[j + 1]` in column j, at rows `row[e]`. */
export interface NumericArray {
  readonly kind: 'numeric';
  readonly rows: number;
  readonly columns: number;
  readonly real: Numbers;
  readonly imaginary?: Numbers;
  readonly sparse?: { readonly start: Numbers; readonly row: Numbers };
}

export type Visitor = (index: number, real: number, imaginary: number) => void;

/** Visits the nonzeros of one row or column. */
export type Vectors = (which: number, visit: Visitor) => void;

function visitEntry({ real, imaginary }: NumericArray, e: number, index: number, visit: Visitor): void {
  const second = imaginary ? imaginary[e] : 0;
  if (real[e] !== 0 || second !== 0) visit(index, real[e], second);
}

export function columnsOf(array: NumericArray): Vectors {
  const { rows, sparse } = array;
  return (j, visit) => {
    if (!sparse) for (let i = 0; i < rows; i++) visitEntry(array, j * rows + i, i, visit);
    else for (let e = sparse.start[j]; e < sparse.start[j + 1]; e++) visitEntry(array, e, sparse.row[e], visit);
  };
}

export function rowsOf(array: NumericArray): Vectors {
  const { rows, columns, sparse } = array;
  if (!sparse) {
    return (i, visit) => {
      for (let j = 0; j < columns; j++) visitEntry(array, j * rows + i, j, visit);
    };
  }
  const count = sparse.start[columns];
  const start = new Int32Array(rows + 1);
  for (let e = 0; e < count; e++) start[sparse.row[e] + 1]++;
  for (let i = 0; i < rows; i++) start[i + 1] += start[i];
  const next = start.slice();
  const entry = new Int32Array(count);
  const column = new Int32Array(count);
  for (let j = 0; j < columns; j++) {
    for (let e = sparse.start[j]; e < sparse.start[j + 1]; e++) {
      const slot = next[sparse.row[e]]++;
      entry[slot] = e;
      column[slot] = j;
    }
  }
  return (i, visit) => {
    for (let slot = start[i]; slot < start[i + 1]; slot++) visitEntry(array, entry[slot], column[slot], visit);
  };
}

export function lengthOf({ rows, columns }: NumericArray): number {
  return rows * columns;
}

/** Visits the nonzeros of MATLAB's `array(:)`. */
export function forEachNonzero(array: NumericArray, visit: Visitor): void {
  const column = columnsOf(array);
  for (let j = 0; j < array.columns && array.rows > 0; j++) {
    column(j, (i, real, imaginary) => visit(j * array.rows + i, real, imaginary));
  }
}
