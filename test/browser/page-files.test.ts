// The page shows a file's answer in the file's own terms, and says what it cannot do.
import { mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readProblem } from '../../src/index.js';
import { inPageWords } from '../../web/src/format.js';
import { numberOf, useVisits } from './visit.js';

const visit = useVisits();
const near = (values) => values.map((value) => expect.closeTo(value, 2));
const tableOf = (text) => text.split('\n').map((line) => line.split('\t').map(Number));
const cbf = (sections) => `VER\n1\nOBJSENSE\nMIN\n${sections.replaceAll(/\s*;\s*/g, '\n')}\n`;

/** The least x₁ + 4x₂ with [[x₁, a], [a, x₂]] ⪰ 0 and x₁ ≥ 1 is at (2a, a/2). */
const sdpa = (a) => `2\n2\n-1 2\n1 4\n0 1 1 1 1\n1 1 1 1 1\n0 2 1 2 ${-a}\n1 2 1 1 1\n2 2 2 2 1\n`;

test('a file that was edited on disk must be chosen again', async () => {
  const { page, press, headline, figure } = await visit();
  const folder = mkdtempSync(join(tmpdir(), 'longstep-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'lmi.dat-s');
  writeFileSync(path, sdpa(3));
  utimesSync(path, 1e9, 1e9);
  await page.locator('#file').setInputFiles(path);
  await headline('Ready to solve');
  writeFileSync(path, sdpa(5));
  await press('Solve');
  await headline('This file has changed');

  // The same when the page no longer holds the old contents.
  await page.getByLabel('Max-cut').check();
  await press('Solve');
  await headline('Optimal');
  await page.getByLabel('lmi.dat-s').check();
  await press('Solve');
  await headline('This file has changed');

  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press('Choose it again')]);
  await chooser.setFiles(path);
  await headline('Ready to solve');
  await press('Solve');
  await headline('Optimal');
  expect(await figure('Objective')).toBeCloseTo(20, 4);
});

test("an SDPA file opens on its LMI's matrix, whose numbers can be read and copied", async () => {
  const { page, faults, pick, press, headline, text, row, copy } = await visit();
  await pick('lmi.dat-s', sdpa(3));
  await press('Solve');
  await headline('Optimal');
  await page.getByText('Block 2 of Z').waitFor();
  expect(await page.locator('#side option').allInnerTexts()).toEqual([
    "Z: primal, the LMI's matrix",
    "X: dual, the file's Y",
  ]);
  expect((await page.locator('#matrix-table td').allInnerTexts()).map(numberOf)).toEqual(near([6, 3, 3, 1.5]));
  expect(tableOf(await copy('Copy the matrix'))).toEqual([near([6, 3]), near([3, 1.5])]);
  expect(tableOf(await copy('Copy the vector'))).toEqual([near([6]), near([1.5])]);
  expect((await row('#vector-table', /^2/)).map(numberOf)).toEqual(near([1.5]));

  await page.locator('#side').selectOption('X');
  await page.getByText('Block 2 of X').waitFor();
  await page.locator('#block').fill('3');
  expect(await text('#block-note')).toBe('Choose a whole number from 1 to 2');
  await page.locator('#block').fill('1');
  await page.getByText('Block 1 of X').waitFor();
  expect(faults).toEqual([]);
});

test("a CBF file's variables are shown in its own order, whichever form it is solved in", async () => {
  const { page, pick, press, headline, text, copy } = await visit();
  const solve = async (file, form, ending = 'Optimal') => {
    if (form) expect((await readProblem(file)).convention.form).toBe(form);
    await pick('own.cbf', file);
    await press('Solve');
    await headline(ending);
    return (await page.locator('#vector-table td').allInnerTexts()).map(numberOf);
  };
  // The least sum with x₀ ≥ 0, x₁ ≥ 7, x₂ ≥ 2 and [[x₁, 1, 0], [1, x₂, 0], [0, 0, 1]] ⪰ 0.
  const dual = cbf(`VAR; 3 2; L+ 1; F 2; CON; 2 1; L+ 2; PSDCON; 1; 3; OBJACOORD; 3; 0 1; 1 1; 2 1;
    ACOORD; 2; 0 1 1; 1 2 1; BCOORD; 2; 0 -7; 1 -2; HCOORD; 2; 0 1 0 0 1; 0 2 1 1 1; DCOORD; 2; 0 1 0 1; 0 2 2 1`);
  expect(await solve(dual, 'dual')).toEqual(near([0, 7, 2]));
  expect(await page.locator('#vector-table th[scope=row]').allInnerTexts()).toEqual(['0', '1', '2']);
  await page.getByText(/of Z: semidefinite/).waitFor();
  expect((await page.locator('#matrix-table td').allInnerTexts()).map(numberOf)).toEqual(
    near([7, 1, 0, 1, 2, 0, 0, 0, 1]),
  );

  // The least tr X + x₁ with 2 X₁₀ = 6, x₀ = −7 and x₁ ≥ 0. The matrix is declared first.
  const primal = cbf(`PSDVAR; 1; 2; VAR; 2 2; L- 1; L+ 1; CON; 2 1; L= 2; OBJFCOORD; 2; 0 0 0 1; 0 1 1 1;
    OBJACOORD; 1; 1 1; FCOORD; 1; 0 0 1 0 1; ACOORD; 1; 1 0 1; BCOORD; 2; 0 -6; 1 7`);
  expect(await solve(primal, 'primal')).toEqual(near([-7, 0]));
  await page.getByText('PSDVAR: semidefinite').waitFor();
  expect(tableOf(await copy('Copy the matrix')).flat()).toEqual(near([3, 3, 3, 3]));

  // x₁ ≥ 0 has no part in the conflict of x₀ ≥ 2 with x₀ ≤ 1.
  const infeasible = cbf('VAR; 2 1; F 2; CON; 3 1; L+ 3; ACOORD; 3; 0 1 1; 1 0 1; 2 0 -1; BCOORD; 2; 1 -2; 2 1');
  const multipliers = await solve(infeasible, undefined, /^Infeasible/);
  expect(multipliers.map((value) => value > 1e-4)).toEqual([false, true, true]);
  expect(await text('#vector-title')).toContain('multipliers');
});

test('advice names a setting of the page in place of an option, and the setting works', async () => {
  expect(inPageWords("ask for it with precision: 'double-double'.")).toBe(
    'ask for it with the setting Precision: double-double.',
  );
  const { page, pick, press, headline, text } = await visit();
  await pick('lmi.dat-s', sdpa(3));
  await page.getByLabel('Precision').selectOption('double-double');
  await press('Solve');
  await headline('Optimal');
  expect(await text('#figures')).toMatch(/Method\s+Predictor-corrector.*in double-double/s);
});

test('the sliders keep m, a drop in a solve is answered, and the dense example shows its optimum', async () => {
  const { page, press, headline, figure, text, cancelAt } = await visit();
  await page.getByLabel('Dense problem').check();
  await page.getByLabel('Constraints m').fill('100');
  await page.getByLabel('Order n').fill('10');
  expect(await text('#m-value')).toBe('20');
  await page.getByLabel('Order n').fill('30');
  expect(await text('#m-value')).toBe('100');

  await page.evaluate(
    (text) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], 'late.dat-s'));
      document.querySelector('#solve').click();
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
    },
    readFileSync('examples/pentagon.dat-s', 'utf8'),
  );
  await headline('Optimal');
  expect(await text('#notice')).toContain('late.dat-s was not opened');
  expect(await figure('Known optimum')).toBeCloseTo(await figure('Objective'), 5);

  // The page goes straight to Cancelled, and does not wait for the shaders to compile.
  await page.evaluate(() => {
    const headline = document.querySelector('#headline');
    globalThis.headlines = [];
    new MutationObserver((changes) => headlines.push(...changes.map(({ addedNodes }) => addedNodes[0].data))).observe(
      headline,
      { childList: true },
    );
  });
  await cancelAt('#headline', 'Run 1 of 2');
  await press('Compare GPU and CPU');
  await headline('Cancelled');
  expect((await page.evaluate(() => headlines)).slice(-2)).toEqual(['Run 1 of 2: solving on the GPU', 'Cancelled']);
});

test("a chart's last label is drawn whole", async () => {
  const { page, pick, press, headline } = await visit();
  await page.evaluate(() => {
    globalThis.overhangs = [];
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, x, ...rest) {
      if (text === '1,000') overhangs.push(x + this.measureText(text).width / 2 - this.canvas.width);
      fillText.call(this, text, x, ...rest);
    };
  });
  const entries = Array.from({ length: 1000 }, (_, i) => `0 1 ${i + 1} ${i + 1} 1\n${i + 1} 1 ${i + 1} ${i + 1} 1`);
  await pick('long.dat-s', `1000\n1\n-1000\n${'1 '.repeat(1000)}\n${entries.join('\n')}\n`);
  await press('Solve');
  await headline('Optimal');
  await page.waitForFunction(() => overhangs.length > 0);
  expect(await page.evaluate(() => Math.max(...overhangs))).toBeLessThan(-2);
});
