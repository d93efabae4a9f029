import { formatBytes, LongstepError, memoryLimitError } from '../errors.js';

const PAGE = 65_536;
const MAX_PAGES = 65_536;
const ALIGNMENT = 64;

/** All that a Wasm memory can address. */
export const HEAP_LIMIT: number = PAGE * MAX_PAGES;

/** The maximums to ask for in turn, from 4 GiB down to 64 MiB. iOS is reported to refuse the first. */
const MAXIMUMS = [1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64].map((share) => share * MAX_PAGES);

/** Makes Node check the bounds of a memory in code, and reserve no address space to guard it. */
export const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

interface Reservation {
  readonly memory: WebAssembly.Memory;
  /** The bytes that it can grow to. */
  readonly limit: number;
}

/** A shared memory cannot move, so the address space for its maximum is taken at once, and may be refused. */
function reserve(): Reservation {
  for (const maximum of MAXIMUMS) {
    try {
      const memory = new WebAssembly.Memory({ initial: 3, maximum, shared: true });
      // V8 may grant a memory with no room at all to grow.
      memory.grow(1);
      return { memory, limit: PAGE * maximum };
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  const least = formatBytes(PAGE * MAXIMUMS[MAXIMUMS.length - 1]);
  const cure = globalThis.process?.versions?.node
    ? `; under a limit such as ulimit -v, run node ${NO_GUARD_PAGES}`
    : '';
  throw new LongstepError('limit', `this system refused the solver's workspace even ${least} of address space${cure}`);
}

/** The 32-bit words in the smallest page that systems map. */
const SYSTEM_PAGE_WORDS = 1024;

/** Writes only where something is set: a page that is merely read takes no memory. */
function wipe(words: Int32Array): void {
  for (let at = 0; at < words.length; at++) {
    if (words[at] === 0) continue;
    const end = at + SYSTEM_PAGE_WORDS - ((words.byteOffset / 4 + at) % SYSTEM_PAGE_WORDS);
    words.fill(0, at, end);
    at = end - 1;
  }
}

/**
 * A first-fit allocator over a Wasm memory. The memory is always shared, even on one thread, because growing a shared
 * memory leaves existing views of it valid.
 */
export class Heap {
  private readonly reservation = reserve();
  readonly memory: WebAssembly.Memory = this.reservation.memory;
  readonly limit: number = this.reservation.limit;
  buffer: ArrayBufferLike = this.memory.buffer;
  /** Everything from here up has not been handed out since `reset`, and will be zero when it is. */
  untouched: number = PAGE;
  /** The most that `untouched` was before a `reset`. */
  private stale = PAGE;
  /** Start and end of each free range, in order. The first page is left to the kernels' constants. */
  private readonly gaps: number[] = [PAGE, Number.POSITIVE_INFINITY];
  /** The size of what is allocated at each address, or 0. Nothing is deleted: that makes a large Map slow to update. */
  private readonly sizes = new Map<number, number>();

  /** With `keepsStale`, what was there before a `reset` may still be. */
  allocate(bytes: number, keepsStale = false): number {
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
    if (!keepsStale) this.wipeUpTo(pointer + size);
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
    return this.limit - this.gaps[this.gaps.length - 2] - 2 * ALIGNMENT;
  }

  /** The most bytes that were ever in use. A Wasm memory cannot give them back. */
  get footprint(): number {
    return Math.max(this.stale, this.untouched);
  }

  /** Frees everything. From here on the heap gives the addresses and the contents that a new one would. */
  reset(): void {
    this.stale = this.footprint;
    this.untouched = PAGE;
    this.gaps.splice(0, this.gaps.length, PAGE, Number.POSITIVE_INFINITY);
    this.sizes.clear();
  }

  private wipeUpTo(end: number): void {
    if (end <= this.untouched) return;
    const bytes = Math.min(end + ALIGNMENT, this.stale) - this.untouched;
    if (bytes > 0) wipe(new Int32Array(this.buffer, this.untouched, bytes / 4));
  }

  private reach(end: number): void {
    const have = this.buffer.byteLength;
    if (end <= have) return;
    const { limit } = this;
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
