// Seeded problems with about n²/2 constraints, as SDPA sparse text. Each is max F₀•X with Fᵢ•X = cᵢ.
import { uniformSource } from './graphs.js';

type Entry = [block: number, row: number, col: number, value: number];
type Row = [rightSide: number, entries: Entry[]];

interface Sdpa {
  /** Negative for a diagonal block. */
  readonly sizes: number[];
  readonly cost: Entry[];
  readonly rows: Row[];
}

interface Draws {
  uniform(): number;
  normal(): number;
}

const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i);
const pairsOf = (n: number): number[][] => range(n).flatMap((j) => range(j).map((i) => [i, j]));
const diagonal = (block: number, n: number, value = 1): Entry[] => range(n).map((i) => [block, i, i, value]);

function lovasz(n: number, density: number, { uniform }: Draws, isNonnegative: boolean): Sdpa {
  const pairs = pairsOf(n);
  const isEdge = pairs.map(() => uniform() < density);
  const block = Number(isNonnegative);
  const others = isNonnegative ? pairs.filter((_, k) => !isEdge[k]) : [];
  const slackRow = ([i, j]: number[], k: number): Row => [
    0,
    [
      [1, i, j, 0.5],
      [0, k, k, -1],
    ],
  ];
  return {
    sizes: isNonnegative ? [-others.length, n] : [n],
    cost: [...diagonal(block, n, 1 / n), ...pairs.map(([i, j]): Entry => [block, i, j, 1 / n])],
    rows: [
      [n, diagonal(block, n)],
      ...pairs.filter((_, k) => isEdge[k]).map(([i, j]): Row => [0, [[block, i, j, 1]]]),
      ...others.map(slackRow),
    ],
  };
}

const FAMILIES = {
  /** The Lovász number of a random graph of this density, with trace X = n. */
  theta: (n, density, draws) => lovasz(n, density, draws, false),
  /** The same with X ≥ 0 entry by entry. */
  'theta-plus': (n, density, draws) => lovasz(n, density, draws, true),
  /** The least nuclear norm of an n × n matrix of rank 4, of which this share is seen. */
  completion(n, share, { uniform, normal }) {
    const [U, V] = [0, 1].map(() => range(n).map(() => range(4).map(normal)));
    const seen = range(n).flatMap((i) => range(n).flatMap((j) => (uniform() < share ? [[i, j]] : [])));
    const rows = seen.map(([i, j]): Row => [U[i].reduce((sum, u, k) => sum + u * V[j][k], 0), [[0, i, n + j, 0.5]]]);
    return { sizes: [2 * n], cost: diagonal(0, 2 * n, -0.5), rows };
  },
  /** Sparse principal components, with this weight on the sum of X's magnitudes. */
  pca(n, weight, { normal }) {
    const data = range(2 * n).map(() => {
      const signal = normal();
      return range(n).map((i) => normal() + (i < n / 10 ? signal : 0));
    });
    const covariance = (i: number, j: number): number =>
      data.reduce((sum, row) => sum + row[i] * row[j], 0) / data.length;
    const pairs = pairsOf(n);
    const splitRow = ([i, j]: number[], k: number): Row => [
      0,
      [
        [1, i, j, 0.5],
        [0, 2 * k, 2 * k, -1],
        [0, 2 * k + 1, 2 * k + 1, 1],
      ],
    ];
    return {
      sizes: [-2 * pairs.length, n],
      cost: [
        ...diagonal(0, 2 * pairs.length, -2 * weight),
        ...range(n).map((i): Entry => [1, i, i, covariance(i, i) - weight]),
        ...pairs.map(([i, j]): Entry => [1, i, j, covariance(i, j)]),
      ],
      rows: [[1, diagonal(1, n)], ...pairs.map(splitRow)],
    };
  },
} satisfies Record<string, (n: number, parameter: number, draws: Draws) => Sdpa>;

export type Recipe = readonly [family: keyof typeof FAMILIES, n: number, parameter: number];

export function manyConstraints([family, n, parameter]: Recipe, seed: number): string {
  const uniform = uniformSource(seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const { sizes, cost, rows } = FAMILIES[family](n, parameter, { uniform, normal });
  const lines = [cost, ...rows.map(([, entries]) => entries)].flatMap((entries, k) =>
    entries.map(([block, i, j, value]) => `${k} ${block + 1} ${i + 1} ${j + 1} ${value}`),
  );
  return `${[rows.length, sizes.length, sizes.join(' '), rows.map(([side]) => side).join(' '), ...lines].join('\n')}\n`;
}
