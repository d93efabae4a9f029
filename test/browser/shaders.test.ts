// The shaders that no small problem reaches through the public interface, run in Chromium from the sources.
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ISOLATION } from '../support/serve.js';
import { useBrowser } from './fixtures.js';

const { open } = useBrowser();

test('partial Schur matrices and long sparse rows are formed on the device', async () => {
  const entryPoints = ['test/support/rare-shaders.ts'];
  const bundle = await build({ entryPoints, bundle: true, write: false, globalName: 'rare', platform: 'browser' });
  const page = await open('test/browser/blank', ISOLATION);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  const { results, shaders } = await page.evaluate(() => rare.solveBoth());
  expect(results).toEqual(
    ['optimal', 'iteration-limit'].map((status) => ({ status, backend: 'webgpu', warnings: [] })),
  );
  expect(shaders).toEqual(expect.arrayContaining([expect.stringMatching(/^partial/), 'sparse-rows']));
});
