// Seeded problems on one large sparse block, as SDPA sparse text. Each is max F₀•X with Fᵢ•X = cᵢ.

type Entry = [row: number, col: number, value: number];

export interface GraphProblem {
  readonly name: string;
  readonly text: string;
  readonly optimum?: number;
}

const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i);

/** Park and Miller's generator. */
export function uniformSource(seed: number): () => number {
  let state = 7919 * seed + 13;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

function sdpaText(n: number, cost: readonly Entry[], rows: readonly Entry[][], c: readonly number[]): string {
  const lines = [cost, ...rows].flatMap((list, k) => list.map(([i, j, value]) => `${k} 1 ${i + 1} ${j + 1} ${value}`));
  return `${[rows.length, 1, n, c.join(' '), ...lines].join('\n')}\n`;
}

/** Max-cut on a random graph of this mean degree, with Gaussian weights. */
export function maxCut(n: number, degree: number, seed: number): GraphProblem {
  const uniform = uniformSource(seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const edges = new Set<number>();
  for (let e = Math.round((n * degree) / 2); e > 0; e--) {
    const [i, j] = [Math.floor(uniform() * n), Math.floor(uniform() * n)];
    if (i !== j) edges.add(Math.min(i, j) * n + Math.max(i, j));
  }
  const cost = [...edges].map((edge): Entry => [Math.floor(edge / n), edge % n, normal()]);
  const rows = range(n).map((i): Entry[] => [[i, i, 1]]);
  return { name: `max-cut ${n} ${degree}`, text: sdpaText(n, cost, rows, new Array(n).fill(1)) };
}

/** Like a power grid: each node is tied to about this many of the nearest earlier ones. The optimum X = vvᵀ is planted. */
export function network(n: number, ties: number, seed: number): GraphProblem {
  const uniform = uniformSource(seed);
  const places = range(n).map(() => [uniform(), uniform()]);
  const v = range(n).map(() => 0.9 + 0.2 * uniform());
  const edges = range(n).flatMap((j) => {
    const distances = range(j).map((i) => Math.hypot(places[i][0] - places[j][0], places[i][1] - places[j][1]));
    return range(Math.min(j, Math.floor(ties + uniform()))).map(() => {
      const i = distances.reduce((best, distance, k) => (distance < distances[best] ? k : best), 0);
      distances[i] = Number.POSITIVE_INFINITY;
      return [i, j];
    });
  });
  const rows = range(n)
    .flatMap((k): Entry[][] => [
      [[k, k, 1]],
      edges.filter((edge) => edge.includes(k)).map(([i, j]) => [i, j, uniform() - 0.5]),
    ])
    .filter((_, k) => k % 4 !== 3);
  const c = rows.map((row) => row.reduce((sum, [i, j, a]) => sum + a * v[i] * v[j] * (i === j ? 1 : 2), 0));

  // F₀ = Σ yᵢFᵢ − Z, where Z is PSD and zero on v.
  const cost = new Map<number, Entry>();
  const add = (i: number, j: number, a: number): unknown =>
    cost.set(i * n + j, [i, j, a + (cost.get(i * n + j)?.[2] ?? 0)]);
  for (const [i, j] of edges) {
    const weight = 0.5 + uniform();
    add(i, i, (-weight * v[j]) / v[i]);
    add(j, j, (-weight * v[i]) / v[j]);
    add(i, j, weight);
  }
  let optimum = 0;
  for (const [k, row] of rows.entries()) {
    const y = uniform();
    optimum += y * c[k];
    for (const [i, j, a] of row) add(i, j, y * a);
  }
  return { name: `network ${n} ${ties}`, text: sdpaText(n, [...cost.values()], rows, c), optimum };
}
