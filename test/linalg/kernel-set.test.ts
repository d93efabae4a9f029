// No other workspace is made in this file, so the engine has only the flags that Node starts with.
import { cachedDataVersionTag } from 'node:v8';
import { expect, test } from 'vitest';
import { plantedProblem } from '../../src/problem/planted.js';
import { engineFlags, flagsFor, setEngineFlags } from '../../src/runtime/platform/engine-flags.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';
import { solveOnCpu } from '../support/solving.js';

test("the library solves with the kernels that it finds, and leaves the engine's flags alone", async () => {
  // The tag is a hash of, among other things, the flags.
  const tag = cachedDataVersionTag();
  expect((await solveOnCpu(plantedProblem(50, 20, 1).problem)).status).toBe('optimal');
  const ws = await Workspace.create();
  ws.dispose();
  if (process.versions.node.startsWith('20.')) expect(ws.kernelSet).toBe('plain');
  expect(cachedDataVersionTag()).toBe(tag);
  setEngineFlags();
  expect(cachedDataVersionTag() !== tag).toBe(engineFlags().length > 0);
});

test.each([
  [24, true, '', ['--experimental-wasm-revectorize']],
  [24, false, '', []],
  [30, true, '  --experimental-wasm-revectorize (enable)', ['--experimental-wasm-revectorize']],
  [30, true, '  --wasm-revectorize (enable)\n  --trace-wasm-revectorize (trace)', ['--wasm-revectorize']],
  [30, true, '  --trace-wasm-revectorize (trace)', []],
  [30, false, '  --wasm-revectorize (enable)', []],
])(
  'on Node %i, built with wide vectors: %s, and with the options %j, sets %j',
  (major, hasWideVectors, text, flags) => {
    expect(flagsFor({ major, hasWideVectors, options: () => text })).toEqual(flags);
  },
);
