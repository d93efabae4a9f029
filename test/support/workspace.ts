import { afterAll } from 'vitest';
import { setEngineFlags } from '../../src/runtime/platform/engine-flags.js';
import { Workspace } from '../../src/runtime/wasm/workspace.js';

/**
 * Workspaces for `describe.each`, which end with the test file: each set of kernels once, on one thread or on three.
 * The engine gets the flags that the commands give it, so call this before any other workspace is made.
 */
export async function testWorkspaces() {
  setEngineFlags();
  const workspaces = await Promise.all([
    Workspace.create(1, 'plain'),
    Workspace.create(1, 'fused'),
    Workspace.create(3, 'wide'),
  ]);
  afterAll(() => {
    for (const ws of workspaces) ws.dispose();
  });
  return workspaces.map((ws) => ({ ws, threads: ws.threads, kernels: ws.kernelSet }));
}

export function copyInto(ws: Workspace, values: ArrayLike<number>): Float64Array {
  const array = ws.f64(values.length);
  array.set(values);
  return array;
}
