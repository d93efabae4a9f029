// The V8 flags behind which Node keeps the faster kernels. Only a program that owns its process should set them.
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';

const RELAXED_SIMD = '--experimental-wasm-relaxed-simd';
const WIDE_VECTORS = '--experimental-wasm-revectorize';
/** V8 complains aloud of a flag that it does not know, so a Node later than this one is asked first. */
const LAST_KNOWN_NODE = 26;

function engineOptions(): Buffer {
  // Loaded on demand: it would lengthen the start of every command.
  const { execFileSync }: typeof import('node:child_process') = createRequire(import.meta.url)('node:child_process');
  return execFileSync(process.execPath, ['--v8-options']);
}

export function engineFlags(): string[] {
  const major = Number.parseInt(process.versions.node, 10);
  if (process.versions.bun || process.versions.deno) return [];
  if (major === 20) return [RELAXED_SIMD];
  if (major < 24 || process.arch !== 'x64') return [];
  const isKnown = major <= LAST_KNOWN_NODE || engineOptions().includes(`${WIDE_VECTORS} `);
  return isKnown ? [WIDE_VECTORS] : [];
}

/** For the whole process. It has to come before the first workspace. */
export function setEngineFlags(): void {
  // Node's own modules come precompiled only for the flags that it started with, so the clock's are loaded first.
  performance.now();
  for (const flag of engineFlags()) setFlagsFromString(flag);
}
