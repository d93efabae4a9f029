import { afterAll } from 'vitest';
import { Workspace } from '../../src/runtime/wasm/workspace.js';

/** Workspaces of one and of three threads, for `describe.each`, which end with the test file. */
export async function testWorkspaces() {
  const workspaces = await Promise.all([1, 3].map((threads) => Workspace.create(threads)));
  afterAll(() => {
    for (const ws of workspaces) ws.dispose();
  });
  return workspaces.map((ws) => ({ ws, threads: ws.threads }));
}

export function copyInto(ws: Workspace, values: ArrayLike<number>): Float64Array {
  const array = ws.f64(values.length);
  array.set(values);
  return array;
}
