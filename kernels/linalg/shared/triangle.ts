// A lower triangle packed as panels of four rows, with its diagonal inverted.
import { addTile, addTwoTiles } from './panels';

/** The panel of a packed triangle that holds rows i to i + 3, as far as column i + 3. */
export function panelOf(triangle: usize, i: i32): usize {
  return triangle + 4 * i * (i + 4);
}

/** x = t⁻¹ x for 4×4 tiles, where t is lower triangular, stored by columns, and has its diagonal inverted. */
function solveTile(t: usize, x: usize): void {
  for (const end = x + 32; x < end; x += 16) {
    const x0 = f64x2.mul(v128.load(x), v128.load64_splat(t));
    let x1 = f64x2.sub(v128.load(x, 32), f64x2.mul(x0, v128.load64_splat(t, 8)));
    let x2 = f64x2.sub(v128.load(x, 64), f64x2.mul(x0, v128.load64_splat(t, 16)));
    let x3 = f64x2.sub(v128.load(x, 96), f64x2.mul(x0, v128.load64_splat(t, 24)));
    x1 = f64x2.mul(x1, v128.load64_splat(t, 40));
    x2 = f64x2.sub(x2, f64x2.mul(x1, v128.load64_splat(t, 48)));
    x3 = f64x2.sub(x3, f64x2.mul(x1, v128.load64_splat(t, 56)));
    x2 = f64x2.mul(x2, v128.load64_splat(t, 80));
    x3 = f64x2.sub(x3, f64x2.mul(x2, v128.load64_splat(t, 88)));
    v128.store(x, x0);
    v128.store(x, x1, 32);
    v128.store(x, x2, 64);
    v128.store(x, f64x2.mul(x3, v128.load64_splat(t, 120)), 96);
  }
}

/** Solves a packed triangle against the four right-hand sides in the panel x. */
export function solvePanel(n: i32, triangle: usize, x: usize): void {
  for (let i = 0; i < n; i += 4) {
    const panel = panelOf(triangle, i);
    addTile(i, panel, x, x + 32 * i, 32, -1, false);
    solveTile(panel + 32 * i, x + 32 * i);
  }
}

/** `solvePanel` for x and x + `gap`. `room` holds eight slots. */
export function solveTwoPanels(n: i32, triangle: usize, x: usize, gap: usize, room: usize): void {
  for (let i = 0; i < n; i += 4) {
    const panel = panelOf(triangle, i);
    addTwoTiles(i, panel, x, gap, x + 32 * i, gap, 32, -1, false, room);
    solveTile(panel + 32 * i, x + 32 * i);
    solveTile(panel + 32 * i, x + gap + 32 * i);
  }
}
