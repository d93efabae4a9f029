import { expect, test } from 'vitest';
import { cascade, leastTrace, lyapunov } from '../support/systems.js';
import { useBrowser } from './fixtures.js';

const { openLibrary } = useBrowser();

test('double-double starts by itself in a browser', async () => {
  const A = cascade([-1, -1, -1], [1e3, 1e3]);
  const page = await openLibrary({});
  const { status, objective, history } = await page.evaluate((problem) => longstep.solve(problem), lyapunov(A));
  expect(status).toContain('optimal');
  expect(objective / leastTrace(A)).toBeCloseTo(1, 6);
  expect(history.at(-1).precision).toBe('double-double');
});
