// A Hermitian block of order n is solved as the PSD block [[Re, −Im], [Im, Re]] of order 2n. Inner products double
// under that map, so the data and Z are halved and X is not.
import { joinRows, splitFactors } from '../problem/factors.js';
import { embedHermitian } from '../problem/measures/membership.js';
import { rowOf, triangle } from '../problem/packed.js';
import { type Embedding, mapEntries } from './embedding.js';

export const hermitian: Embedding = {
  embedData(block) {
    const n = block.size;
    const { rest, factors } = splitFactors(block);
    const embedded = mapEntries(rest, { type: 'psd', size: 2 * n }, (position, value, emit) => {
      const imaginary = position >= triangle(n);
      const p = imaginary ? position - triangle(n) : position;
      const i = rowOf(p);
      const j = p - triangle(i);
      emit(imaginary ? triangle(n + i) + j : p, value / 2);
      if (imaginary) emit(triangle(n + j) + i, -value / 2);
      else emit(triangle(n + i) + n + j, value / 2);
    });
    const paired = factors && { ...factors, weights: factors.weights.map((weight) => weight / 2), isPaired: true };
    return { ...embedded, rows: joinRows(embedded.rows, paired) };
  },

  embedPoint(full, n, side) {
    const real = new Float64Array(4 * n * n);
    embedHermitian(full, n, real);
    return side === 'X' ? real : real.map((value) => value / 2);
  },

  restorePoint(real, n, side) {
    const weight = side === 'X' ? 0.5 : 1;
    const full = new Float64Array(2 * n * n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        full[i * n + j] = weight * (real[2 * n * i + j] + real[2 * n * (n + i) + n + j]);
        full[n * n + i * n + j] = weight * (real[2 * n * (n + i) + j] - real[2 * n * (n + j) + i]);
      }
    }
    return full;
  },
};
