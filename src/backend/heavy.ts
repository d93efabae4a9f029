/**
 * The columns of B that the split rung sums exactly, ascending: the `rows` heaviest, or all if there are no more.
 * `weights[k]` is Σ_i B[i][k]² / ‖row i of B‖². Ties go to the earlier column.
 */
export function heavyColumns(weights: Float32Array | Float64Array, rows: number): Int32Array {
  const columns = new Int32Array(Math.min(rows, weights.length));
  const heaviest = weights.toSorted().subarray(weights.length - columns.length);
  const threshold = heaviest[0];
  let ties = heaviest.lastIndexOf(threshold) + 1;
  // Written so that NaN counts as heavy, as it does in the sort.
  const isHeavy = (weight: number): boolean => (weight === threshold ? ties-- > 0 : !(weight < threshold));
  for (let k = 0, count = 0; count < columns.length; k++) if (isHeavy(weights[k])) columns[count++] = k;
  return columns;
}
