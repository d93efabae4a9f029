/** One SDPA file for each way in which a run of csdp commonly ends. Primal and dual are csdp's words. */
export const CSDP_PROBLEMS = {
  // Minimize y₁ + 4 y₂ with y₁ y₂ ≥ 9: 12, at y = (6, 1.5).
  optimal: '2\n1\n2\n1 4\n0 1 1 2 -3\n1 1 1 1 1\n2 1 2 2 1\n',
  // The trace of X cannot be −1.
  'primal-infeasible': '1\n1\n2\n-1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n',
  // y ≥ 1 and −y ≥ 1.
  'dual-infeasible': '1\n1\n2\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n',
  malformed: '2\n1\n2\none four\n0 1 1 2 -3\n',
};

/** The peak gain of a lightly damped mode, 500.00025. No point in f64 has both that objective and small errors. */
export const RESONANCE = `4
2
4 2
0 0 0 1
0 1 1 4 1 1 1 1 2 -1 1 2 1 1 1 2 1 1 1 200000000
2 1 1 2 20 2 1 1 3 -100000000 2 1 2 2 -2 2 2 1 2 1
3 1 1 2 100000000 3 1 2 2 40 3 1 2 3 -100000000 3 2 2 2 1
4 1 3 3 1 4 1 4 4 1
`;

/** What Coq's psatz writes to show x³ ≤ x on [0, 1]. It has no interior, and the proof is its optimum y = 0. */
export const COQ_CUBIC = `""
7
5
2 2 2 1 1
-0.524288e6 -0.1048576e7 0.524288e6 -0.1048576e7 0.0 0.1048576e7 0.1572864e7
0 2 2 2 -0.524288e6 0 4 1 1 -0.524288e6 1 1 1 1 0.524288e6 1 2 1 1 -0.524288e6
1 3 1 1 -0.524288e6 2 1 1 2 0.524288e6 2 3 1 1 -0.1048576e7 3 1 2 2 0.524288e6
3 3 1 1 -0.524288e6 3 4 1 1 0.524288e6 4 2 1 2 0.524288e6 4 4 1 1 -0.1048576e7
5 3 1 1 -0.1048576e7 5 3 1 2 0.524288e6 5 4 1 1 0.1048576e7 6 2 2 2 0.524288e6
6 3 1 1 -0.524288e6 6 3 2 2 0.524288e6 6 4 1 1 0.524288e6 7 2 2 2 0.524288e6
7 4 1 1 0.524288e6 7 5 1 1 0.524288e6
`;
