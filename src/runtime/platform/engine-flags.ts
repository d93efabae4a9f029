// The V8 flags behind which Node keeps the faster kernels. Only a program that owns its process should set them.
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';

const RELAXED_SIMD = '--experimental-wasm-relaxed-simd';
/** V8 is dropping "experimental" from the names of its flags. */
const WIDE_VECTORS = ['--experimental-wasm-revectorize', '--wasm-revectorize'];
/** V8 complains aloud of a flag that it does not know, so a Node later than this one is asked first. */
const LAST_KNOWN_NODE = 26;

export interface Engine {
  readonly major: number;
  /** Whether this Node was built with V8's pass that joins vectors, without which the flag does nothing. */
  readonly hasWideVectors: boolean;
  /** What `node --v8-options` prints. */
  options(): string;
}

export function flagsFor({ major, hasWideVectors, options }: Engine): string[] {
  if (major === 20) return [RELAXED_SIMD];
  if (major < 24 || !hasWideVectors) return [];
  if (major <= LAST_KNOWN_NODE) return [WIDE_VECTORS[0]];
  const known = options().split(/\s+/);
  return WIDE_VECTORS.filter((flag) => known.includes(flag)).slice(-1);
}

function engineOptions(): string {
  // Loaded on demand: it would lengthen the start of every command.
  const { spawnSync }: typeof import('node:child_process') = createRequire(import.meta.url)('node:child_process');
  return spawnSync(process.execPath, ['--v8-options'], { encoding: 'utf8' }).stdout ?? '';
}

export function engineFlags(): string[] {
  const { versions, arch, config } = process;
  if (versions.bun || versions.deno) return [];
  const hasWideVectors =
    arch === 'x64' && Boolean(Number(Reflect.get(config.variables, 'v8_enable_wasm_simd256_revec')));
  return flagsFor({ major: Number.parseInt(versions.node, 10), hasWideVectors, options: engineOptions });
}

/** For the whole process. It has to come before the first workspace. */
export function setEngineFlags(): void {
  // Node's own modules come precompiled only for the flags that it started with, so the clock's are loaded first.
  performance.now();
  for (const flag of engineFlags()) setFlagsFromString(flag);
}
