// The scales of rows and of indices that bring a table's entries closest to 1, in the least squares of their logarithms
// (Curtis and Reid, 1972). All sizes and scales here are logarithms to base 2.

const SWEEPS = 30;
/** A fit is used only if it cuts the sum of squares to this share. */
export const WORTHWHILE = 0.5;
/** An entry this far below the largest of its row and of its indices may be rounding noise in place of a zero. */
const NOISE = 40;
/** In comparing two fits, an entry counts as no more than this far below 1: one that is negligible does no harm. */
const NEGLIGIBLE = 10;

/** Entry e has the size log[e], and is scaled by its row and by two index scales. */
export class ScaledEntries {
  readonly row: number[] = [];
  readonly first: number[] = [];
  readonly second: number[] = [];
  readonly log: number[] = [];

  /** The last index is that of the right-hand side. */
  constructor(
    readonly rows: number,
    readonly indices: number,
  ) {}

  add(row: number, first: number, second: number, log: number): void {
    this.row.push(row);
    this.first.push(first);
    this.second.push(second);
    this.log.push(log);
  }
}

export interface Fit {
  readonly rowScale: Float64Array;
  readonly scales: Float64Array;
  /** The sum of squares with row scales alone, and with both. */
  readonly before: number;
  readonly after: number;
}

/** Alternates between the best row scales and a step toward the best index scales. */
function leastSquares({ rows, indices, row, first, second, log }: ScaledEntries): Fit {
  const [rowScale, rowSum, rowCount] = [0, 1, 2].map(() => new Float64Array(rows));
  const [scales, sum, count] = [0, 1, 2].map(() => new Float64Array(indices));
  for (let e = 0; e < log.length; e++) {
    rowCount[row[e]]++;
    count[first[e]]++;
    count[second[e]]++;
  }
  let [before, after] = [0, Number.POSITIVE_INFINITY];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    rowSum.fill(0);
    for (let e = 0; e < log.length; e++) rowSum[row[e]] += log[e] + scales[first[e]] + scales[second[e]];
    for (let i = 0; i < rows; i++) rowScale[i] = -rowSum[i] / (rowCount[i] || 1);
    sum.fill(0);
    let squares = 0;
    for (let e = 0; e < log.length; e++) {
      const error = log[e] + rowScale[row[e]] + scales[first[e]] + scales[second[e]];
      sum[first[e]] += error;
      sum[second[e]] += error;
      squares += error * error;
    }
    for (let j = 0; j < indices; j++) scales[j] -= sum[j] / (2 * count[j] || 1);
    if (sweep === 0) before = squares;
    // Each sweep gains less than the one before, so it soon shows if the fit will not be worth having.
    const isHopeless = squares - (after - squares) * (SWEEPS - sweep) > WORTHWHILE * before;
    const settled = squares >= 0.999 * after || isHopeless;
    after = squares;
    if (settled) break;
  }
  return { rowScale, scales, before, after };
}

/** Null if no entry looks like noise. */
function withoutNoise({ rows, indices, row, first, second, log }: ScaledEntries): ScaledEntries | null {
  const [ofRow, ofIndex] = [rows, indices].map((length) => new Float64Array(length).fill(Number.NEGATIVE_INFINITY));
  for (let e = 0; e < log.length; e++) if (first[e] < indices - 1) ofRow[row[e]] = Math.max(ofRow[row[e]], log[e]);
  for (let e = 0; e < log.length; e++) {
    ofIndex[first[e]] = Math.max(ofIndex[first[e]], log[e] - ofRow[row[e]]);
    ofIndex[second[e]] = Math.max(ofIndex[second[e]], log[e] - ofRow[row[e]]);
  }
  const isNoise = (size: number, e: number): boolean =>
    size - ofRow[row[e]] < (ofIndex[first[e]] + ofIndex[second[e]]) / 2 - NOISE;
  if (!log.some(isNoise)) return null;
  const kept = new ScaledEntries(rows, indices);
  for (const [e, size] of log.entries()) if (!isNoise(size, e)) kept.add(row[e], first[e], second[e], size);
  return kept;
}

function harm({ row, first, second, log }: ScaledEntries, { rowScale, scales }: Fit): number {
  return log.reduce(
    (sum, size, e) => sum + Math.max(-NEGLIGIBLE, size + rowScale[row[e]] + scales[first[e]] + scales[second[e]]) ** 2,
    0,
  );
}

/** A tiny entry may be noise, which would wreck the fit, or a sign of bad units, which is what it is for. Both are tried. */
export function fitScales(entries: ScaledEntries): Fit {
  const whole = leastSquares(entries);
  const clean = withoutNoise(entries);
  const other = clean && leastSquares(clean);
  return other && harm(entries, other) < harm(entries, whole) ? other : whole;
}
