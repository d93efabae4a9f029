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
