// The pool of workspaces. Each test has a pool of its own, and moves its clock by hand.
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { clear } from '../../src/linalg/dense/vector.js';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');
const LARGE = 2 ** 24;

let Workspace: typeof import('../../src/runtime/wasm/workspace.js').Workspace;
let memories: WeakRef<object>[];
let threads: { started: number; running: number };
let collections: number;
const timers = new Set<() => void>();

beforeEach(async () => {
  vi.resetModules();
  ({ Workspace } = await import('../../src/runtime/wasm/workspace.js'));
  const { platform } = await import('#platform');
  const { startThread } = platform;
  memories = [];
  threads = { started: 0, running: 0 };
  // Not spies, which would keep their arguments alive.
  platform.later = (action) => {
    timers.add(action);
    return () => timers.delete(action);
  };
  platform.collectGarbage = () => collections++;
  collections = 0;
  platform.startThread = (source, data) => {
    const thread = startThread(source, data);
    threads.started++;
    threads.running++;
    return {
      stop() {
        threads.running--;
        thread.stop();
      },
    };
  };
  const construct = (Memory, [descriptor]) => {
    const memory = new Memory(descriptor);
    if (descriptor.maximum > 1) memories.push(new WeakRef(memory));
    return memory;
  };
  const Memory = new Proxy(WebAssembly.Memory, { construct });
  vi.stubGlobal('WebAssembly', Object.create(WebAssembly, { Memory: { value: Memory } }));
  vi.useFakeTimers({ toFake: ['performance'] });
});

afterEach(() => {
  wait();
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

function wait() {
  vi.advanceTimersByTime(60_000);
  for (const action of timers) action();
  timers.clear();
}

async function use(length: number, count = 1) {
  const ws = await Workspace.create(count);
  ws.f64(length);
  ws.dispose();
}

async function survivors(expected: number) {
  const alive = () => memories.filter((memory) => memory.deref()).length;
  for (let round = 0; round < 20 && alive() > expected; round++) {
    await setImmediate();
    collect();
  }
  return alive();
}

test('a reused workspace is like a new one, whatever the last user left', async () => {
  const first = await Workspace.create(1, 'wide');
  const { available } = first;
  const { byteOffset } = first.f64(5000);
  first.memory.fill(Number.NaN, first.scratch / 8, byteOffset / 8 + 5000);
  first.poll = () => expect.unreachable();
  first.dispose();
  const second = await Workspace.create();
  expect(second.available).toBe(available);
  expect([second.f64(1001).byteOffset, memories.length]).toEqual([byteOffset, 1]);
  clear(second, second.uninitialized(9000).subarray(0, 8));
  expect(second.memory.subarray(byteOffset / 8).some((x) => x !== 0)).toBe(false);
});

test('workspaces in use share nothing, and a disposed one cannot reach the next', async () => {
  const old = await Workspace.create();
  const x = old.f64(4);
  old.dispose();
  const next = await Workspace.create();
  const mine = next.f64(4).fill(1);
  old.dispose();
  const uses = [() => old.f64(4), () => old.free(x), () => clear(old, x), () => old.kernels, () => old.memory];
  for (const late of uses) expect(late).toThrow('disposed');
  for (const other of await Promise.all([Workspace.create(), Workspace.create()])) other.f64(4).fill(2);
  expect([...mine, memories.length]).toEqual([1, 1, 1, 1, 3]);
});

test('threads are kept for the next workspace that wants as many, and stopped when idle', async () => {
  for (const count of [2, 1, 2, 2, 3]) {
    const ws = await Workspace.create(count);
    expect(clear(ws, ws.f64(2 ** 20).fill(1)).includes(1)).toBe(false);
    ws.dispose();
  }
  expect(threads).toEqual({ started: 3, running: 2 });
  wait();
  expect([threads.running, collections]).toEqual([0, 0]);
});

test('an idle pool lets its memory be collected', async () => {
  await use(LARGE);
  expect(await survivors(0)).toBe(1);
  wait();
  expect([collections, await survivors(0)]).toEqual([1, 0]);
});

test('large workspaces with pauses between them leave no dead memory', async () => {
  for (let round = 0; round < 5; round++) {
    await use(LARGE);
    wait();
  }
  expect(memories.filter((memory) => memory.deref())).toHaveLength(1);
});

test('small workspaces do not hold on to a large memory, and at most one awaits the collector', async () => {
  for (let round = 0; round < 5; round++) {
    await use(LARGE);
    vi.advanceTimersByTime(60_000);
    await use(1);
  }
  expect(memories).toHaveLength(2);
  expect(await survivors(1)).toBe(1);
  expect(memories[0].deref()).toBeUndefined();
});

test('Node collects when it is asked to', async () => {
  vi.resetModules();
  const { platform } = await import('#platform');
  const weak = new WeakRef(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }));
  platform.collectGarbage();
  await expect.poll(() => weak.deref() === undefined, { timeout: 60_000 }).toBe(true);
});
