import { seeded } from '../../test/support/random.js';

/** Each block meets this many constraints, chosen at random, and each of those has this many entries in it. */
const CONSTRAINTS_A_BLOCK = 3;
const ENTRIES_A_MATRIX = 2;

export interface BlocksShape {
  readonly count: number;
  readonly order: number;
  readonly constraints: number;
}

/** An SDPA sparse file of small blocks, coupled at random. Both sides are strictly feasible, so it has an optimum. */
export function coupledBlocks({ count, order: n, constraints: m }: BlocksShape, seed: number): string {
  const { normal, below } = seeded(seed);
  const definite = (): number[] => {
    const g = Array.from({ length: n }, () => Array.from({ length: n }, normal));
    return g.flatMap((p, i) =>
      g.map((q, j) => p.reduce((sum, value, k) => sum + (value * q[k]) / n, i === j ? 0.1 : 0)),
    );
  };
  const distinct = (wanted: number, draw: () => number): Set<number> => {
    const drawn = new Set<number>();
    while (drawn.size < wanted) drawn.add(draw());
    return drawn;
  };
  const places = Array.from({ length: n * n }, (_, at) => at).filter((at) => Math.floor(at / n) <= at % n);
  const y = Array.from({ length: m }, normal);
  const b = new Float64Array(m);
  const lines: string[][] = Array.from({ length: m + 1 }, () => []);
  for (let k = 0; k < count; k++) {
    const [X, C] = [definite(), definite()];
    const write = (matrix: number, at: number, value: number): void => {
      lines[matrix].push(`${matrix} ${k + 1} ${Math.floor(at / n) + 1} ${(at % n) + 1} ${value}`);
    };
    for (const i of distinct(CONSTRAINTS_A_BLOCK, () => below(m))) {
      for (const at of distinct(ENTRIES_A_MATRIX, () => places[below(places.length)])) {
        const value = normal();
        write(i + 1, at, value);
        b[i] += (at % (n + 1) === 0 ? 1 : 2) * value * X[at];
        C[at] += y[i] * value;
      }
    }
    for (const at of places) write(0, at, -C[at]);
  }
  return `${[m, count, Array(count).fill(n).join(' '), b.join(' '), ...lines.flat()].join('\n')}\n`;
}
