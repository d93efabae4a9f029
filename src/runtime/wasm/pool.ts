// Keeps the memory, kernels and threads of a finished solve for the next one. Making them anew costs more than a small
// solve does. Besides, V8 does not count shared memory and is in no hurry to collect it, so memories that were simply
// dropped would pile up by the gigabyte.
import { platform } from '#platform';
import type { Kernels } from '../../generated/kernels.js';
import { HEAP_LIMIT, Heap } from './heap.js';
import { Team } from './team.js';

/** How long the pool holds on to what nobody needs. */
const PATIENCE_MILLISECONDS = 2000;
/** A heap is oversized for a solve that leaves this many of its bytes unused, and more than it uses. */
const MOST_SPARE_BYTES = 2 ** 26;

/** A heap, with the kernels and the threads that are bound to its memory. One workspace has it at a time. */
export class Arena {
  readonly heap: Heap = new Heap();
  /** When a solve last ended for which the heap was not oversized. */
  lastNeeded = 0;
  private bound: { module: WebAssembly.Module; kernels: Kernels } | undefined;
  private team: Team | undefined;

  async kernelsOf(module: WebAssembly.Module): Promise<Kernels> {
    if (this.bound?.module !== module) {
      this.stopThreads();
      const { exports } = await WebAssembly.instantiate(module, { env: { memory: this.heap.memory } });
      this.bound = { module, kernels: exports as unknown as Kernels };
    }
    return this.bound.kernels;
  }

  /** One thread needs no team, and leaves asleep any that there is. */
  teamOf(module: WebAssembly.Module, threads: number): Team | undefined {
    if (threads <= 1) return undefined;
    if (this.team?.size !== threads) this.stopThreads();
    this.team ??= new Team(module, this.heap.memory, threads);
    return this.team;
  }

  stopThreads(): void {
    this.team?.stop();
    this.team = undefined;
  }
}

/** Each with the function that cancels its retirement. */
const idle = new Map<Arena, () => void>();
/** Left to the collector, with their threads stopped. Until it comes, they serve before a new arena does. */
let retired: WeakRef<Arena>[] = [];
/** An oversized arena is dropped for good, but only once the one before it has been collected. */
let awaitsCollection = false;
const dropped = new FinalizationRegistry(() => {
  awaitsCollection = false;
});
let grantsAll = false;

function letGo(arena: Arena): void {
  arena.stopThreads();
  if (arena.heap.footprint >= MOST_SPARE_BYTES) platform.collectGarbage();
}

function retire(arena: Arena): void {
  idle.delete(arena);
  letGo(arena);
  retired.push(new WeakRef(arena));
}

/** The largest arena that is free, so that large solves in a row all use the same one. */
export function take(): Arena {
  const free = [...idle.keys(), ...retired.flatMap((weak) => weak.deref() ?? [])];
  free.sort(({ heap: a }, { heap: b }) => b.limit - a.limit || b.footprint - a.footprint);
  const arena = free[0] ?? new Arena();
  retired = retired.filter((weak) => (weak.deref() ?? arena) !== arena);
  idle.get(arena)?.();
  idle.delete(arena);
  return arena;
}

/** No kernel may be running on it. */
export function giveBack(arena: Arena): void {
  const { heap } = arena;
  const now = performance.now();
  if (heap.footprint - heap.untouched < Math.max(MOST_SPARE_BYTES, heap.untouched)) arena.lastNeeded = now;
  heap.reset();
  if (now - arena.lastNeeded <= PATIENCE_MILLISECONDS || awaitsCollection) {
    const cancel = platform.later(() => retire(arena), PATIENCE_MILLISECONDS);
    idle.set(arena, cancel);
    return;
  }
  // Otherwise a stream of small solves would hold the memory of one large solve for ever.
  letGo(arena);
  awaitsCollection = true;
  dropped.register(heap.memory, null);
}

/** The most that a workspace can hold on this system: `HEAP_LIMIT`, unless that much is refused. */
export function heapLimit(): number {
  if (grantsAll) return HEAP_LIMIT;
  const arena = take();
  giveBack(arena);
  grantsAll = arena.heap.limit === HEAP_LIMIT;
  return arena.heap.limit;
}
