import fc from 'fast-check';
import { expect } from 'vitest';
import { readProblem, type Source } from '../../src/formats/read.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { forEachEntry } from '../../src/problem/packed.js';
import type { Problem } from '../../src/problem/types.js';
import { LongstepError } from '../../src/runtime/errors.js';

/** A problem as plain arrays, whatever way it is stored: `C[block]` and `A[constraint][block]` are packed triangles. */
export function plain(problem: Problem) {
  const { blocks, b } = packProblem(problem);
  const A = Array.from(b, () => blocks.map(({ cost }) => new Array(cost.length).fill(0)));
  for (const [k, { rows }] of blocks.entries()) {
    for (const [r, i] of rows.constraints.entries())
      forEachEntry(rows, r, (position, value) => (A[i][k][position] = value));
  }
  return {
    blocks: blocks.map(({ type, size }) => `${type} ${size}`),
    C: blocks.map(({ cost }) => Array.from(cost, (value) => value + 0)),
    A,
    b: Array.from(b),
  };
}

export async function readPlain(source: Source) {
  return plain(await readProblem(source));
}

export async function refusalOf(source: Source): Promise<LongstepError> {
  const error = await readProblem(source, { name: 'input' }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(LongstepError);
  return error;
}

/** Reuses one buffer, as a source may. */
export async function* inPieces(bytes: Uint8Array, size: number) {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const piece = bytes.subarray(at, at + size);
    buffer.set(piece);
    yield buffer.subarray(0, piece.length);
  }
}

/** A file with a few runs of bytes replaced, inserted or removed, and perhaps cut short. */
export function mutations(files: Uint8Array[], insertions: fc.Arbitrary<Uint8Array>) {
  const edit = fc.tuple(fc.nat(9999), fc.option(fc.nat(6), { freq: 2 }), insertions);
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  return fc.tuple(fc.constantFrom(...files), edits, fc.nat(19), fc.nat()).map(([file, changes, cut, length]) => {
    let bytes = Buffer.from(file);
    for (const [where, removed, inserted] of changes) {
      const at = where % (bytes.length + 1);
      bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + (removed ?? inserted.length))]);
    }
    return cut === 7 ? bytes.subarray(0, length % (bytes.length + 1)) : bytes;
  });
}

/** Checks that every file is refused by name or read as a valid problem, and that both outcomes occur. */
export async function expectReadOrRefused(files: fc.Arbitrary<Uint8Array>, numRuns: number) {
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(files, async (bytes) => {
    const outcome = await readProblem(bytes, { name: 'input' }).catch((error) => error);
    outcomes.add(outcome instanceof Error ? 'refused' : 'read');
    if (!(outcome instanceof Error)) return void packProblem(outcome);
    if (!(outcome instanceof LongstepError)) throw outcome;
    expect(outcome.message).toMatch(/^input[,:]/);
  });
  await fc.assert(property, { seed: 1, numRuns });
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}
