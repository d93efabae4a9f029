import { expect, test } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { useBrowser } from './fixtures.js';

const { open, openLibrary } = useBrowser({ webgpu: false });

test('with no WebGPU, auto uses the CPU and says why, and webgpu is refused', async () => {
  const { problem, optimum } = plantedProblem(30, 120, 1);
  const page = await openLibrary();
  const [result, refusal] = await page.evaluate(
    async (problem) => [
      await longstep.solve(problem),
      await longstep.solve(problem, { backend: 'webgpu' }).catch(({ code, message }) => ({ code, message })),
    ],
    problem,
  );
  expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', adapter: null, gpuShare: 0 });
  expect(result.objective).toBeCloseTo(optimum, 5);
  expect(result.warnings.join()).toMatch(/WebGPU.*no adapter/);
  expect(refusal).toEqual({ code: 'no-adapter', message: expect.stringContaining('chrome://gpu') });
});

test('the page says that there is no WebGPU, still solves, and offers no comparison', async () => {
  const page = await open('web/dist');
  const compare = page.getByRole('button', { name: 'Compare GPU and CPU' });
  await page.getByText('No WebGPU:').waitFor();
  await page.getByText('There is no GPU to compare').waitFor();
  expect([await compare.isDisabled(), await page.locator('#gpu-option').isDisabled()]).toEqual([true, true]);
  await page.getByLabel('Dense problem').check();
  await page.getByLabel('Order n').fill('20');
  await page.getByRole('button', { name: 'Solve' }).click();
  await page.getByRole('heading', { name: 'Optimal' }).waitFor();
  expect(await page.locator('#figures').innerText()).toMatch(/Ran on\s+CPU/);
  // The header has said it, and so small a problem had nothing to gain.
  expect(await page.locator('#warnings').innerText()).toBe('');
  expect(await compare.isDisabled()).toBe(true);
  await compare.click({ force: true });
  expect(await page.locator('#headline').innerText()).toBe('Optimal');
});
