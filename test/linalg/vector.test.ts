import { describe, expect, test } from 'vitest';
import { clear, combine, combineThree, dot } from '../../src/linalg/dense/vector.js';
import { maxDifference, tabulate } from '../support/oracle.js';
import { copyInto, testWorkspaces } from '../support/workspace.js';

describe.each(await testWorkspaces())('$kernels kernels on $threads threads', ({ ws }) => {
  test.each([0, 1, 7, 16_384, 16_385, 70_001])('works on all %i entries of a vector, and on no more', (n) => {
    const [x, y] = [7, 11].map((period) => tabulate(n, 1, (i) => (i % period) - 2));
    const room = ws.f64(n + 1).fill(9);
    const out = room.subarray(0, n);
    combine(ws, out, 2, copyInto(ws, x), -3, copyInto(ws, y));
    const expected = x.map((value, i) => 2 * value - 3 * y[i]);
    expect(maxDifference(out, expected)).toBe(0);
    expect(dot(ws, out, copyInto(ws, x))).toBe(expected.reduce((sum, value, i) => sum + value * x[i], 0));
    combineThree(ws, out, 1, out, -1, copyInto(ws, x), 3, copyInto(ws, y));
    expect(maxDifference(out, x)).toBe(0);
    expect(clear(ws, out).every((value) => value === 0)).toBe(true);
    expect(room[n]).toBe(9);
  });
});
