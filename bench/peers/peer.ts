import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { writeProblemChunks } from '../../src/formats/write.js';
import type { Problem, Solution } from '../../src/problem/types.js';
import type { Settings } from '../harness/settings.js';

/** A problem of PSD and nonnegative blocks, as the other solvers are given it. */
export interface PeerTask {
  readonly problem: Problem;
  /** A folder to work in. */
  readonly folder: string;
  /** The problem as an SDPA sparse file, which is written when first asked for. */
  sdpaFile(): Promise<string>;
}

export interface PeerAnswer {
  /** The solver's own word for how it ended. */
  readonly status: string;
  /** Without reading the problem or writing the solution. */
  readonly seconds: number;
  readonly iterations: number;
  readonly peakBytes: number | null;
  /** Null if the solver gave no point. */
  readonly solution: Solution | null;
}

export type Peer = (task: PeerTask, settings: Settings) => Promise<PeerAnswer>;

export async function writeSdpaFile(problem: Problem, file: string): Promise<string> {
  await pipeline(writeProblemChunks(problem, 'sdpa'), createWriteStream(file));
  return file;
}

/** Cuts y, then every block of Z, then every block of X, from one list of numbers. */
export function splitSolution(numbers: Float64Array, { blocks, b }: Problem): Solution | null {
  let at = 0;
  const take = (length: number): Float64Array => {
    at += length;
    return numbers.slice(at - length, at);
  };
  const matrix = (): Float64Array[] => blocks.map(({ type, size }) => take(type === 'psd' ? size * size : size));
  const solution = { y: take(b.length), Z: matrix(), X: matrix() };
  return at === numbers.length && numbers.every(Number.isFinite) ? solution : null;
}
