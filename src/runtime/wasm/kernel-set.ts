// Chooses the fastest kernels that this engine runs correctly. Nothing here changes the engine's flags.
import { FUSED_KERNELS, type Kernels, PLAIN_KERNELS } from '../../generated/kernels.js';

/** 128-bit multiplications and additions; the same, fused; or fused, in tiles for 256-bit registers. */
export type KernelSet = 'plain' | 'fused' | 'wide';

export interface CompiledKernels {
  readonly module: WebAssembly.Module;
  readonly isFused: boolean;
}

/** A module with one function, which does a relaxed multiply-add of its three f64x2 arguments. */
const RELAXED_PROBE = 'AGFzbQEAAAABCAFgA3t7ewF7AwIBAAoNAQsAIAAgASAC/YcCCw==';

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const native = (globalThis as { Buffer?: { from(text: string, encoding: string): Uint8Array<ArrayBuffer> } }).Buffer;
  if (native) return native.from(text, 'base64');
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** The standard lets a relaxed multiply-add round twice, and early engines took its operands in another order. */
async function fuses(module: WebAssembly.Module): Promise<boolean> {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const { exports } = await WebAssembly.instantiate(module, { env: { memory } });
  const small = 2 ** -30;
  return (exports as unknown as Kernels).multiplyAdd(-1, 1 + small, 1 - small) === -small * small;
}

async function compile(mayFuse: boolean): Promise<CompiledKernels> {
  if (mayFuse && WebAssembly.validate(decodeBase64(RELAXED_PROBE))) {
    const module = await WebAssembly.compile(decodeBase64(FUSED_KERNELS));
    if (await fuses(module)) return { module, isFused: true };
  }
  return { module: await WebAssembly.compile(decodeBase64(PLAIN_KERNELS)), isFused: false };
}

const compiled: Promise<CompiledKernels>[] = [];

export function compileKernels(mayFuse: boolean): Promise<CompiledKernels> {
  compiled[Number(mayFuse)] ??= compile(mayFuse);
  return compiled[Number(mayFuse)];
}

/** One heat: about 50 µs of optimized code, on panels that fit the first-level cache. */
const HEAT_DEPTH = 128;
const HEAT_ROUNDS = 150;
/** The engine optimizes a kernel in the background once it has run, so the heats are spread out, ever further apart. */
const FIRST_PAUSE_MILLISECONDS = 2;
const PAUSE_GROWTH = 1.5;
/** The wide tiles must take less than this share of the time. */
const CLEAR_LEAD = 0.9;

/**
 * No engine tells whether it has joined vectors into wider ones, and without that the wide tiles take twice as long.
 * So they race the narrow ones now and then, and the best time so far wins. Both give the same sums to the last bit,
 * which each heat confirms: so a change of mind changes no result.
 */
class TileRace {
  isWide = false;
  private readonly best = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  private agree = true;
  private pause = FIRST_PAUSE_MILLISECONDS;
  private next = 0;

  /** Runs a heat if one is due, and sets these kernels to the tiles in the lead. No kernel may be running. */
  update(kernels: Kernels, scratch: number): void {
    if (performance.now() >= this.next) this.heat(kernels, scratch);
    kernels.useWideTiles(Number(this.isWide));
  }

  heat(kernels: Kernels, scratch: number): void {
    const [narrow, wide] = [0, 1].map((tiles) => {
      kernels.useWideTiles(tiles);
      const began = performance.now();
      const sum = kernels.exerciseTiles(scratch, HEAT_DEPTH, HEAT_ROUNDS);
      // A browser's clock can be too coarse to see a heat at all.
      this.best[tiles] = Math.min(this.best[tiles], performance.now() - began || Number.POSITIVE_INFINITY);
      return sum;
    });
    this.agree &&= narrow === wide;
    this.isWide = this.agree && this.best[1] < CLEAR_LEAD * this.best[0] && Number.isFinite(this.best[0]);
    this.next = performance.now() + this.pause;
    this.pause *= PAUSE_GROWTH;
  }
}

/** Optimized code belongs to the module, so all workspaces of a thread share what is known. */
export const tileRace: TileRace = new TileRace();
