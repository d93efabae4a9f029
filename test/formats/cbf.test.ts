import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readProblem } from '../../src/formats/read.js';
import { packProblem } from '../../src/problem/input/pack.js';
import { LongstepError } from '../../src/runtime/errors.js';
import { solveProblem } from '../../src/solver/solve.js';

/** A file from its lines, written here with | between them. */
const cbf = (...parts) => `${parts.join('|').replaceAll('|', '\n')}\n`;
const [MIN, MAX] = ['VER|3|OBJSENSE|MIN', 'VER|3|OBJSENSE|MAX'];

// minimize x + 4y + 1 with [[x, 3], [3, y]] ⪰ 0: xy ≥ 9 gives 13.
const LMI = cbf(
  MIN,
  'VAR|2 1|F 2|PSDCON|1|2|OBJACOORD|2|0 1|1 4|OBJBCOORD|1',
  'HCOORD|2|0 0 0 0 1|0 1 1 1 1|DCOORD|1|0 1 0 3',
);

// maximize 2X₁₀ − t with trace X = 1, t ≥ ‖(3, 4)‖ and [[t, 0], [0, 1]] ⪰ 0: 1 − 5.
const MIXED = cbf(
  MAX,
  'PSDVAR|1|2|VAR|1 1|L+ 1|PSDCON|1|2|CON|4 2|L= 1|Q 3|OBJFCOORD|1|0 1 0 1|OBJACOORD|1|0 -1',
  'FCOORD|2|0 0 0 0 1|0 0 1 1 1|ACOORD|1|1 0 1|BCOORD|3|0 -1|2 3|3 4|HCOORD|1|0 0 0 0 1|DCOORD|1|0 1 1 1',
);

describe('reading', () => {
  test.each([
    ['an LMI with a constant in the objective', LMI, 13],
    ['matrix and scalar variables and constraints together', MIXED, -4],
    [
      'a rotated cone: 2·x·2 ≥ 6²',
      cbf(MIN, 'VAR|3 1|QR 3|CON|2 1|L= 2|OBJACOORD|1|0 1|ACOORD|2|0 1 1|1 2 1|BCOORD|2|0 -2|1 -6'),
      9,
    ],
    [
      'nonpositive and zero variables',
      cbf(MIN, 'VAR|2 2|L- 1|L= 1|CON|1 1|L- 1|OBJACOORD|2|0 1|1 -5|ACOORD|1|0 0 -1|BCOORD|1|0 -7'),
      -7,
    ],
    [
      'a free constraint, which says nothing',
      cbf(MIN, 'VAR|1 1|L+ 1|CON|1 1|F 1|OBJACOORD|1|0 1|ACOORD|1|0 0 1|BCOORD|1|0 -3'),
      0,
    ],
    ['no constraints', cbf(MIN, 'PSDVAR|1|2|VAR|0 0|CON|0 0|OBJFCOORD|1|0 0 0 1|OBJBCOORD|2.5'), 2.5],
    ['no variables', cbf(MAX, 'CON|1 1|L+ 1|OBJBCOORD|-3|BCOORD|1|0 1'), -3],
  ])('%s', async (_, text, optimum) => {
    const result = await solveProblem(await readProblem(text));
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(optimum, 5);
  });

  test.each([
    ['primal-infeasible', cbf(MIN, 'VAR|1 1|L+ 1|CON|1 1|L= 1|ACOORD|1|0 0 1|BCOORD|1|0 1')],
    ['dual-infeasible', cbf(MAX, 'VAR|1 1|F 1|PSDCON|1|2|OBJACOORD|1|0 1|HCOORD|2|0 0 0 0 1|0 0 1 1 1')],
  ])('%s is said of the problem as the file states it', async (status, text) => {
    expect((await solveProblem(await readProblem(text))).status).toBe(status);
  });

  test.each([
    ['comments and blank lines anywhere', `# a comment\n${LMI.replaceAll('\n', ' # why\n\n# more\n')}`],
    ['CRLF, tabs and a byte-order mark', `\ufeff${LMI.replaceAll('\n', '\r\n').replaceAll(' ', '\t')}`],
    ['no final line end', LMI.trimEnd()],
    ['gzip', gzipSync(LMI)],
    ['the upper triangle', LMI.replace('0 1 0 3', '0 0 1 3')],
    ['lower case, and a body beside its keyword', LMI.replace('OBJSENSE\nMIN', 'objsense min')],
    [
      'empty sections, out of order',
      LMI + cbf('INT|0|PSDVARRANK1|0|PSDCONRANK1|0|POWCONES|0 0|FCOORD|0|PSDVAR|0|CON|0 0'),
    ],
    ['a CHANGE that nothing follows', `${LMI}CHANGE\n# the end\n`],
  ])('%s', async (_, source) => {
    expect(await readProblem(source)).toEqual(await readProblem(LMI));
  });

  test('a free matrix that is constrained to be PSD becomes a PSD variable', async () => {
    const text = cbf(
      MIN,
      'VAR|3 1|F 3|PSDCON|1|2|CON|1 1|L= 1|OBJACOORD|1|1 2',
      'ACOORD|2|0 0 1|0 2 1|BCOORD|1|0 -1|HCOORD|3|0 0 0 0 1|0 1 1 0 1|0 2 1 1 1',
    );
    const problem = await readProblem(text);
    expect([problem.blocks, problem.A.length]).toEqual([[{ type: 'psd', size: 2 }], 1]);
    expect((await solveProblem(problem)).objective).toBeCloseTo(-1, 6);
  });
});

describe('refusals', () => {
  const one = `${MIN}|VAR|1 1|F 1`;
  const many = Array.from({ length: 5000 }, (_, j) => `${j} 1`).join('|');
  test.each([
    ['unsupported', 9, /integer variables/, `${one}|INT|1|0`],
    ['unsupported', 9, /rank-one/, `${MIN}|PSDVAR|1|2|PSDVARRANK1|1|0`],
    ['invalid-file', 7, /length of EXP must be 3, not 6/, `${MIN}|VAR|6 1|EXP 6`],
    ['invalid-file', 7, /weight 2 of cone @0 in POWCONES must be positive/, 'VER|3|POWCONES|1 2|2|1|-1'],
    ['invalid-file', 7, /declares 3 weights, but its cones have 2/, 'VER|3|POWCONES|1 3|2|1|1'],
    ['invalid-file', 7, /no POW\*CONES section before this line declares a cone @0/, `${MIN}|VAR|3 1|@0:POW* 3`],
    ['unsupported', 7, /half power cones/, `${MIN}|VAR|3 1|@0:POWH 3`],
    ['unsupported', 7, /SVECPSD/, `${MIN}|VAR|3 1|SVECPSD 3`],
    ['unsupported', 8, /CHANGE/, `${one}|CHANGE|OBJACOORD|1|0 1`],
    ['unsupported', 2, /version 9/, 'VER|9'],
    ['limit', 7, /memory/, `${MIN}|PSDVAR|1|900000000`],
    ['limit', 7, /memory/, `${MIN}|VAR|900000000000 1|F 900000000000`],
    ['limit', 6, /cones/, `${MIN}|PSDCON|900000000`],
    ['limit', 9, /memory/, `${one}|OBJACOORD|900000000000`],
    ['limit', undefined, /memory/, `${MIN}|VAR|9000000 1|L+ 9000000|CON|9000000 1|L= 9000000`],
    ['invalid-file', 10, /ends before entry 2 of the 300000000/, `${one}|OBJACOORD|300000000|0 1`],
    ['invalid-file', 10, /must be 2 numbers \(variable, value\)/, `${one}|OBJACOORD|1|0`],
    ['invalid-file', 11, /entry 2 of the 2 in OBJACOORD, found "CON"/, `${one}|OBJACOORD|2|0 1|CON`],
    ['invalid-file', 11, /OBJACOORD has more lines/, `${one}|OBJACOORD|1|0 1|0 2`],
    ['invalid-file', 11, /repeated, first on line 10/, `${one}|OBJACOORD|2|0 1|0 2`],
    ['invalid-file', 5010, /first on line 17/, `${MIN}|VAR|5000 1|F 5000|OBJACOORD|5001|${many}|7 0`],
    ['invalid-file', 11, /one triangle only/, `${MIN}|PSDVAR|1|2|OBJFCOORD|2|0 0 1 1|0 1 0 1`],
    ['invalid-file', 10, /variable index in OBJACOORD is 1, out of range 0 to 0/, `${one}|OBJACOORD|1|1 1`],
    ['invalid-file', 10, /column index .* is 2/, `${MIN}|PSDCON|1|2|DCOORD|1|0 0 2 1`],
    ['invalid-file', 10, /not a whole number/, `${one}|OBJACOORD|1|0.5 1`],
    ['invalid-file', 10, /finite/, `${one}|OBJACOORD|1|0 NaN`],
    ['invalid-file', 10, /decimals with a point/, `${one}|OBJACOORD|1|0 1,5`],
    ['invalid-file', 10, /no CON before it/, `${one}|ACOORD|1|0 0 1`],
    ['invalid-file', 7, /declares 3 variables.*add up to 2/, `${MIN}|VAR|3 1|F 2`],
    ['invalid-file', 7, /at least 2/, `${MIN}|VAR|1 1|QR 1`],
    ['invalid-file', 7, /found "L"/, `${MIN}|VAR|1 1|L 1`],
    ['invalid-file', 8, /VAR is repeated, first on line 5/, `${one}|VAR|1 1|F 1`],
    ['invalid-file', 8, /keyword, found "ACORD"/, `${one}|ACORD|0`],
    ['invalid-file', 4, /MIN or MAX/, 'VER|1|OBJSENSE|UP'],
    ['invalid-file', 5, /no OBJSENSE/, 'VER|1|VAR|1 1|F 1'],
    ['invalid-file', 5, /no VER/, 'OBJSENSE|MIN|VAR|1 1|F 1'],
    ['invalid-file', 4, /cut short/, MIN],
  ])('%s at line %s: %s', async (code, line, message, lines) => {
    const error = await readProblem(cbf(lines), { name: 'a.cbf' }).catch((caught) => caught);
    expect(error).toBeInstanceOf(LongstepError);
    expect(error).toMatchObject({ code, line, file: 'a.cbf', message: expect.stringMatching(message) });
  });

  test('a mutated file is either a valid problem or refused with its place', async () => {
    const words = MIXED.split(/(\s)/);
    const junk = fc.constantFrom(
      '',
      '\n',
      '0',
      '1',
      '7',
      '-1',
      '0.5',
      '1e308',
      '4294967296',
      'nan',
      '#',
      'Q',
      'VAR',
      'INT',
      '\0',
    );
    const edits = fc.array(fc.tuple(fc.nat(words.length - 1), junk), { maxLength: 3 });
    const outcomes = new Set();
    const property = fc.asyncProperty(edits, fc.nat(4 * words.length), async (changes, cut) => {
      const mutated = words.slice();
      for (const [at, word] of changes) mutated[at] = word;
      const outcome = await readProblem(`${mutated.slice(0, cut).join('')}\n`, { name: 'a.cbf' }).catch(
        (error) => error,
      );
      outcomes.add(outcome.code ?? 'read');
      if (outcome instanceof Error) expect(outcome).toMatchObject({ name: 'LongstepError', file: 'a.cbf' });
      else packProblem(outcome);
    });
    await fc.assert(property, { seed: 6, numRuns: 2000 });
    expect([...outcomes]).toEqual(expect.arrayContaining(['read', 'invalid-file', 'limit']));
  });
});
