// Vouches for a device with a product whose answer is known, and times the shaders on it.
import { GpuFault } from '../../runtime/webgpu/fault.js';
import type { Variant } from '../../runtime/webgpu/shaders.js';
import { CommandStream, largestBuffer } from '../../runtime/webgpu/stream.js';
import { type DeviceLayout, planLayout } from './dense/layout.js';
import type { Loaded } from './dense/store.js';
import { FloatSum, flopsPerColumn, IntegerSum, type PanelSum } from './dense/sums.js';

export type ProductKind = Variant | 'exact';

/** The known product is one quad past a tile, and ends in the middle of a tile's depth. */
const KNOWN_ROWS = 68;
/** It is also longer than two runs of the exact sum, which carries between them. */
const KNOWN_COLUMNS = 75;
const KNOWN_SHAPE = { rows: KNOWN_ROWS, columns: KNOWN_COLUMNS, terms: KNOWN_COLUMNS };
const TIMED_ROWS = 512;
/** The timed sums go through the same few columns again and again. */
const TIMED_COLUMNS = 256;
const LONGEST_TIMED_SUM = 2 ** 15;
const MOST_TIMED_TERMS = 2 ** 20;
/** The least work that is timed. It must also outlast the round trip, which some browsers stretch to 100 ms. */
const ENOUGH_SECONDS = 0.01;
/** The first read-back also wakes the device, and another program may delay any one. */
const LATENCY_RUNS = 3;

/** What the known product takes with its staging, and the share of a bound that a timing may take in its five buffers. */
const KNOWN_BYTES = 176 * 1024;
const TIMED_SHARE = 1 / 8;

/** The most that a calibration holds under this bound. The first use of a shader may call for one in mid-solve. */
export function trialBytes(mostBytes: number): number {
  return KNOWN_BYTES + TIMED_SHARE * mostBytes;
}

/** Flops a second, by adapter and kind of sum, for the life of the process. */
const rates = new Map<string, number>();
/** Likewise by device, because one that a page lends is further away than the adapter's own. */
const latencies = new WeakMap<GPUDevice, number>();

interface Trial {
  readonly stream: CommandStream;
  readonly sum: PanelSum;
  readonly panel: Loaded;
  readonly list: GPUBuffer;
}

/** Small enough for exact sums in f32. */
const smallEntry = (row: number, column: number): number => ((row * 7 + column * 13 + row * column) % 17) - 8;
/** With 24 bits, of either sign: these fill both slices of the integer product, and make all its limbs carry. */
const wideEntry = (row: number, column: number): number =>
  Math.imul(Math.imul(row + 1, 0x9e3779b1) ^ Math.imul(column + 1, 0x7feb352d), 0x846ca68b) >> 8;
const entryOf = (kind: ProductKind): typeof smallEntry => (kind === 'exact' ? wideEntry : smallEntry);
/** The integer product takes rows of this norm as they are. */
const UNSCALED_NORM = 2 ** 27;

function createSum(stream: CommandStream, layout: DeviceLayout, kind: ProductKind): PanelSum {
  if (kind !== 'exact') return new FloatSum(stream, layout, kind, Infinity);
  const sum = new IntegerSum(stream, layout, Infinity);
  sum.setNorms(new Float64Array(layout.rows).fill(UNSCALED_NORM));
  return sum;
}

export class Calibration {
  constructor(
    private readonly device: GPUDevice,
    private readonly adapter: string,
    private readonly clock: { waitSeconds: number },
    /** The caller's bound on memory, of which this takes `trialBytes`. */
    private readonly mostBytes: number = Infinity,
  ) {}

  /**
   * The flops a second of one kind of sum, measured the first time that the adapter is seen. Throws a `GpuFault`
   * unless the device first gets a product of integers exactly right.
   */
  async rate(kind: ProductKind): Promise<number> {
    await this.vouch(kind);
    const bufferBytes = Math.min(largestBuffer(this.device), (TIMED_SHARE * this.mostBytes) / 5);
    const fitting = Math.min(TIMED_ROWS, Math.sqrt(bufferBytes / 8), bufferBytes / (4 * TIMED_COLUMNS));
    const rows = 4 * Math.max(1, Math.floor(fitting / 4));
    const key = `${kind} ${rows} ${this.adapter}`;
    const shape = { rows, columns: TIMED_COLUMNS, terms: Math.min(LONGEST_TIMED_SUM, Math.floor(bufferBytes / 4)) };
    const rate = rates.get(key) ?? (await this.withTrial(kind, { ...shape, sumBytes: bufferBytes }, time));
    rates.set(key, rate);
    return rate;
  }

  /** The seconds from submitting next to no work until its result has been read. */
  async latency(): Promise<number> {
    const known = latencies.get(this.device);
    if (known !== undefined) return known;
    const stream = new CommandStream(this.device, this.clock, this.mostBytes);
    try {
      const buffer = stream.buffer(16);
      let least = Infinity;
      for (let run = 0; run < LATENCY_RUNS; run++) {
        const began = performance.now();
        stream.read(buffer, buffer.size, () => {});
        await stream.finish();
        least = Math.min(least, (performance.now() - began) / 1000);
      }
      latencies.set(this.device, least);
      return least;
    } finally {
      stream.destroy();
    }
  }

  private vouch(kind: ProductKind): Promise<void> {
    return this.withTrial(kind, KNOWN_SHAPE, async ({ stream, sum, panel, list }) => {
      const { rows } = panel;
      const knownEntry = entryOf(kind);
      const gram = new Float64Array(rows * rows);
      await sum.sum(panel, panel, { list, begin: 0, end: KNOWN_COLUMNS });
      sum.collect(panel, panel, { gram, order: rows });
      await stream.finish();
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j <= i; j++) {
          for (let k = 0; k < KNOWN_COLUMNS; k++) gram[i * rows + j] -= knownEntry(i, k) * knownEntry(j, k);
        }
      }
      if (gram.some((error) => error !== 0)) throw new GpuFault('the device got a known product wrong');
    });
  }

  private async withTrial<T>(
    kind: ProductKind,
    { rows, columns, terms, sumBytes }: { rows: number; columns: number; terms: number; sumBytes?: number },
    use: (trial: Trial) => Promise<T>,
  ): Promise<T> {
    const bufferBytes = largestBuffer(this.device);
    const layout = planLayout(rows, columns, { bufferBytes, budgetBytes: Infinity, sumBytes });
    const stream = new CommandStream(this.device, this.clock, this.mostBytes);
    try {
      const stride = 4 * layout.panels[0].quads;
      const entries = new Float32Array(stride * columns).map((_, at) =>
        entryOf(kind)(at % stride, Math.floor(at / stride)),
      );
      const numbers = new Uint32Array(terms).map((_, k) => k % columns);
      const [buffer, list] = [stream.buffer(entries.byteLength), stream.buffer(numbers.byteLength)];
      stream.write(buffer, entries);
      stream.write(list, numbers);
      const sum = createSum(stream, { ...layout, width: numbers.length }, kind);
      return await use({ stream, sum, panel: { ...layout.panels[0], buffer }, list });
    } finally {
      stream.destroy();
    }
  }
}

/** Lengthens the sum until it takes long enough to time. */
async function time({ stream, sum, panel, list }: Trial): Promise<number> {
  const longest = list.size / 4;
  const run = async (terms: number): Promise<number> => {
    const began = performance.now();
    for (let left = terms; left > 0; left -= longest) {
      await sum.sum(panel, panel, { list, begin: 0, end: Math.min(left, longest) });
    }
    await stream.finish();
    return (performance.now() - began) / 1000;
  };
  // Another program can make one run slow, but nothing makes one fast. So each time that counts is the best of two.
  const roundTrip = Math.min(await run(1), await run(1));
  const enough = Math.max(ENOUGH_SECONDS, roundTrip);
  for (let terms = 16; ; terms *= 4) {
    let seconds = (await run(terms)) - roundTrip;
    if (seconds >= enough) seconds = Math.min(seconds, (await run(terms)) - roundTrip);
    if (seconds >= enough || terms >= MOST_TIMED_TERMS) {
      return (terms * flopsPerColumn(panel, panel)) / Math.max(seconds, enough);
    }
  }
}
