/** Minus the Lovász number of the Paley graph on a prime q ≡ 1 (mod 4) of points, which is √q. The data is sparse. */
export function paley(q: number) {
  const squares = new Set(Array.from({ length: q }, (_, i) => (i * i) % q));
  const points = [...Array(q).keys()];
  const A = [[{ row: points, col: points, value: points.map(() => 1) }]];
  for (const i of points)
    for (let j = 0; j < i; j++) if (squares.has(i - j)) A.push([{ row: [i], col: [j], value: [1] }]);
  const problem = {
    blocks: [{ type: 'psd', size: q }],
    C: [new Float64Array(q * q).fill(-1)],
    A,
    b: A.map((_, i) => Number(i === 0)),
  };
  return { problem, optimum: -Math.sqrt(q) };
}

/** The problem with one more constraint, which has about a fifth of all the entries of its block. */
export function withLongRow(problem) {
  const n = problem.blocks[0].size;
  const places = Array.from({ length: n * n }, (_, at) => [Math.floor(at / n), at % n]);
  const used = places.filter(([i, j]) => j < i && (i * j) % 3 > 0);
  const long = {
    row: used.map(([i]) => i),
    col: used.map(([, j]) => j),
    value: used.map(([i, j]) => Math.sin(i + 7 * j)),
  };
  return { ...problem, A: [...problem.A, [long]], b: [...problem.b, 0] };
}
