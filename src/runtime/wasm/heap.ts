import { formatBytes, LongstepError, memoryLimitError } from '../errors.js';

const PAGE = 65_536;
const MAX_PAGES = 65_536;
const ALIGNMENT = 64;

/** All that a Wasm memory can address. */
export const HEAP_LIMIT: number = PAGE * MAX_PAGES;

/** The maximums to ask for in turn, from 4 GiB down to 64 MiB. iOS is reported to refuse the first. */
const MAXIMUMS = [1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64].map((share) => share * MAX_PAGES);

interface Reservation {
  readonly memory: WebAssembly.Memory;
  /** The bytes that it can grow to. */
  readonly limit: number;
}

/** What `heapLimit` reserved in order to find out, for the next heap to use. */
let spare: WeakRef<Reservation> | undefined;
let grantsAll = false;

/** A shared memory cannot move, so the address space for its maximum is taken at once, and may be refused. */
function reserve(): Reservation {
  const kept = spare?.deref();
  spare = undefined;
  if (kept) return kept;
  for (const maximum of MAXIMUMS) {
    try {
      const memory = new WebAssembly.Memory({ initial: 4, maximum, shared: true });
      grantsAll = maximum === MAX_PAGES;
      return { memory, limit: PAGE * maximum };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  const least = formatBytes(PAGE * MAXIMUMS[MAXIMUMS.length - 1]);
  throw new LongstepError('limit', `this system refused the solver's workspace even ${least} of address space`);
}

/** The most that a workspace can hold on this system: `HEAP_LIMIT`, unless that much is refused. */
export function heapLimit(): number {
  if (grantsAll) return HEAP_LIMIT;
  const reservation = reserve();
  spare = new WeakRef(reservation);
  return reservation.limit;
}

/** A collection is asked for each time this many bytes of heaps have been abandoned. */
const MOST_ABANDONED = 2 ** 26;
let abandoned = 0;

/**
 * Enough to start a collection at once. A smaller one for each heap draws the marking out, and on Node 24 such slow
 * collections often free no dead heap, probably because a shared memory that grows meanwhile keeps the others alive.
 */
const BALLAST = 2 ** 27;
const ballasts = new WeakMap<WebAssembly.Memory, ArrayBuffer>();

/**
 * A first-fit allocator over a Wasm memory. The memory is always shared, even on one thread, because growing a shared
 * memory leaves existing views of it valid.
 */
export class Heap {
  private readonly reservation = reserve();
  readonly memory: WebAssembly.Memory = this.reservation.memory;
  buffer: ArrayBufferLike = this.memory.buffer;
  /** Everything from here up has never been handed out, and so is still zero. */
  untouched: number = PAGE;
  /** Start and end of each free range, in order. The first page is left to the kernels' constants. */
  private readonly gaps: number[] = [PAGE, Number.POSITIVE_INFINITY];
  /** The size of what is allocated at each address, or 0. Nothing is deleted: that makes a large Map slow to update. */
  private readonly sizes = new Map<number, number>();

  allocate(bytes: number): number {
    const size = Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
    const { gaps } = this;
    let at = 0;
    while (gaps[at + 1] - gaps[at] < size) at += 2;
    const pointer = gaps[at];
    // The slack lets a vector load run past the end of the last array.
    this.reach(pointer + size + ALIGNMENT);
    gaps[at] += size;
    if (gaps[at] === gaps[at + 1]) gaps.splice(at, 2);
    this.sizes.set(pointer, size);
    this.untouched = Math.max(this.untouched, pointer + size);
    return pointer;
  }

  free(pointer: number): void {
    const size = this.sizes.get(pointer);
    if (!size) throw new Error('Freed memory that is not allocated');
    this.sizes.set(pointer, 0);
    const { gaps } = this;
    let at = 0;
    while (gaps[at] < pointer) at += 2;
    if (gaps[at] === pointer + size) gaps[at] = pointer;
    else gaps.splice(at, 0, pointer, pointer + size);
    if (at > 0 && gaps[at - 1] === pointer) gaps.splice(at - 1, 2);
  }

  /** The size of the largest allocation that is sure to fit. */
  get available(): number {
    return this.reservation.limit - this.gaps[this.gaps.length - 2] - 2 * ALIGNMENT;
  }

  /**
   * Makes the collector aware of a heap that is no longer needed. V8 does not count shared memory, and would let dead
   * heaps pile up by the gigabyte; it does count a plain buffer, which takes no pages as long as it is never touched.
   */
  abandon(): void {
    abandoned += this.buffer.byteLength;
    if (abandoned < MOST_ABANDONED) return;
    abandoned = 0;
    ballasts.set(this.memory, new ArrayBuffer(BALLAST));
  }

  private reach(end: number): void {
    const have = this.buffer.byteLength;
    if (end <= have) return;
    const { limit } = this.reservation;
    if (end > limit) throw memoryLimitError("The solver's workspace", end, limit);
    const target = Math.min(limit, Math.max(end, have + Math.min(have, 2 ** 26)));
    try {
      this.memory.grow(Math.ceil((target - have) / PAGE));
    } catch {
      throw memoryLimitError("The solver's workspace, which this system refused to enlarge,", end, have);
    }
    this.buffer = this.memory.buffer;
  }
}
