// A PSD matrix with given parts on the cliques, as X = RRᵀ. R has only as many columns as the largest clique has
// vertices, so X is quick to form and to check.
//
// Each clique finds the rows R_v of its own vertices from the rows R_s of its separator. With its part as LLᵀ,
//
//     R_v = L_vs L_ss⁻¹ R_s + L_vv N,  where N has orthonormal rows that are orthogonal to R_s.
//
// This is PSD even if the parts differ on their separators, and it keeps each part's null vectors.
import { cholesky } from '../../linalg/dense/cholesky.js';
import { matrix, transposed } from '../../linalg/dense/matrix.js';
import { multiply } from '../../linalg/dense/product.js';
import { embedHermitian } from '../../problem/measures/membership.js';
import { largestMagnitude } from '../../problem/operators.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type CliqueTree, ROOT, separatorFirst, type TreeClique } from './clique-tree.js';

/** The shares by which a singular part's diagonal is raised, in turn, until it has a Cholesky factor. */
const MARGINS = Array.from({ length: 28 }, (_, k) => 4 ** k * Number.EPSILON);
/** X is formed in squares of this order. */
const TILE = 128;

/** One connected part of the graph: its cliques, and its vertices, ascending. */
interface Component {
  readonly members: number[];
  readonly vertices: number[];
}

function componentsOf({ cliques, home }: CliqueTree): Component[] {
  const owners: Component[] = [];
  for (const [k, { parent }] of cliques.entries()) {
    owners.push(parent === ROOT ? { members: [], vertices: [] } : owners[parent]);
    owners[k].members.push(k);
  }
  for (let v = 0; v < home.length; v++) owners[home[v]].vertices.push(v);
  return owners.filter((_, k) => cliques[k].parent === ROOT);
}

/** In the real form of a Hermitian matrix of order n, vertex v is also n + v. */
function doubled({ vertices, separator, parent }: TreeClique, n: number): TreeClique {
  const twice = (list: Int32Array): Int32Array => Int32Array.from([...list, ...list.map((v) => n + v)]);
  return { vertices: twice(vertices), separator: twice(separator), parent };
}

/** The Cholesky factor of a part, with its vertices in this order. It is NaN if there is none. */
function factorPart(ws: Workspace, part: Float64Array, order: Int32Array): Float64Array {
  const n = order.length;
  const factor = ws.temp(n * n);
  const largest = largestMagnitude(part);
  if (largest === 0) return factor.fill(0);
  for (const margin of MARGINS) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) factor[i * n + j] = part[order[i] * n + order[j]];
      factor[i * n + i] += margin * (Math.abs(factor[i * n + i]) + margin * largest);
    }
    if (cholesky(ws, factor, n)) return factor;
  }
  return factor.fill(Number.NaN);
}

/** Applies I − uuᵀ, where u is zero before `from`. */
function reflect(row: Float64Array, u: Float64Array, from: number): void {
  let sum = 0;
  for (let e = from; e < u.length; e++) sum += u[e] * row[e];
  for (let e = from; e < u.length; e++) row[e] -= sum * u[e];
}

/** Makes some rows lower triangular by reflections from the right, and returns those. */
function triangulate(rows: readonly Float64Array[]): Float64Array[] {
  return rows.map((row, p) => {
    const u = row.slice();
    let squares = 0;
    for (let e = p; e < u.length; e++) squares += u[e] * u[e];
    const length = u[p] < 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
    u[p] += length;
    const scale = squares > 0 ? 1 / Math.sqrt(length * u[p]) : 0;
    for (let e = p; e < u.length; e++) u[e] *= scale;
    for (let q = p; q < rows.length; q++) reflect(rows[q], u, p);
    return u;
  });
}

/** Finds the rows of a clique's own vertices, in a basis where those of its separator are a triangle. */
function extend(ws: Workspace, clique: TreeClique, part: Float64Array, rowOf: (vertex: number) => Float64Array): void {
  const { vertices, separator } = clique;
  const order = separatorFirst(clique);
  const [n, s] = [vertices.length, separator.length];
  const corner = Array.from(separator, (v) => rowOf(v).slice());
  const reflections = triangulate(corner);
  const factor = factorPart(ws, part, order);
  for (let i = s; i < n; i++) {
    const row = rowOf(vertices[order[i]]).fill(0);
    row.set(factor.subarray(i * n + s, i * n + i + 1), s);
    for (let p = s - 1; p >= 0; p--) {
      const weight = factor[i * n + p] === 0 ? 0 : factor[i * n + p] / factor[p * n + p];
      for (let q = 0; q < p; q++) factor[i * n + q] -= weight * factor[p * n + q];
      for (let q = 0; q <= p; q++) row[q] += weight * corner[p][q];
    }
    for (let p = s - 1; p >= 0; p--) reflect(row, reflections[p], p);
  }
}

/** Writes weight × ABᵀ below the diagonal of these rows and columns, and `sign` times it above. */
function writeProduct(
  ws: Workspace,
  out: Float64Array,
  { n, vertices, weight, sign }: { n: number; vertices: Int32Array; weight: number; sign: number },
  a: Float64Array,
  b: Float64Array,
): void {
  const count = vertices.length;
  const rank = a.length / count;
  const tile = ws.temp(Math.min(count, TILE) ** 2);
  for (let top = 0; top < count; top += TILE) {
    for (let left = 0; left <= top; left += TILE) {
      const [rows, cols] = [vertices.subarray(top, top + TILE), vertices.subarray(left, left + TILE)];
      const right = transposed(matrix(b.subarray(left * rank), cols.length, rank));
      multiply(
        ws,
        matrix(tile, rows.length, cols.length),
        matrix(a.subarray(top * rank), rows.length, rank),
        right,
        weight,
      );
      scatter(out, n, rows, cols, tile, sign);
    }
  }
}

function scatter(
  out: Float64Array,
  n: number,
  rows: Int32Array,
  cols: Int32Array,
  tile: Float64Array,
  sign: number,
): void {
  const width = cols.length;
  for (let p = 0; p < rows.length; p++) {
    const i = rows[p];
    for (let q = 0; q < width && cols[q] < i; q++) out[i * n + cols[q]] = tile[p * width + q];
    if (sign > 0 && rows[0] === cols[0]) out[i * n + i] = tile[p * width + p];
  }
  for (let q = 0; q < width; q++) {
    const j = cols[q];
    for (let p = rows.length - 1; p >= 0 && rows[p] > j; p--) out[j * n + rows[p]] = sign * tile[p * width + q];
  }
}

/** Fills `out`, which is zero, as a `Solution` holds X. It stays zero between connected parts. */
export function complete(ws: Workspace, tree: CliqueTree, given: readonly Float64Array[], out: Float64Array): void {
  const n = tree.home.length;
  const halves = out.length / (n * n);
  const cliques = halves === 1 ? tree.cliques : tree.cliques.map((clique) => doubled(clique, n));
  const parts = given.map((part, k) => {
    if (halves === 1) return part;
    const real = new Float64Array(2 * part.length);
    embedHermitian(part, tree.cliques[k].vertices.length, real);
    return real;
  });
  const place = new Int32Array(halves * n);
  for (const { members, vertices } of componentsOf(tree)) {
    if (members.every((k) => largestMagnitude(parts[k]) === 0)) continue;
    const rank = members.reduce((most, k) => Math.max(most, cliques[k].vertices.length), 0);
    // The two rows of a complex vertex lie side by side.
    const all = halves === 1 ? vertices : vertices.flatMap((v) => [v, n + v]);
    for (const [at, v] of all.entries()) place[v] = at;
    ws.scope(() => {
      const factor = ws.temp(all.length * rank);
      const rowOf = (v: number): Float64Array => factor.subarray(place[v] * rank, (place[v] + 1) * rank);
      for (const k of members) ws.scope(() => extend(ws, cliques[k], parts[k], rowOf));
      const target = { n, vertices: Int32Array.from(vertices), weight: 1 / halves };
      writeProduct(ws, out, { ...target, sign: 1 }, factor, factor);
      if (halves === 1) return;
      // With rows (p, q), the real part is (ppᵀ + qqᵀ)/2 and the imaginary part (qpᵀ − pqᵀ)/2.
      const turned = ws.temp(factor.length);
      for (let e = 0; e < factor.length; e++) turned[e] = e % (2 * rank) < rank ? factor[e + rank] : -factor[e - rank];
      writeProduct(ws, out.subarray(n * n), { ...target, sign: -1 }, turned, factor);
    });
  }
}
