// The built page in Chromium, used as a visitor would use it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readProblem, readSolution, writeProblem } from '../../src/index.js';
import { RESONANCE } from '../support/csdp-problems.js';
import { writeMat } from '../support/mat-writer.js';
import { numberOf, useVisits } from './visit.js';

const visit = useVisits();
const lmi = readFileSync('test/cases/schur-complement-lmi.dat-s', 'utf8');

test('max-cut is solved by keyboard alone, and its cut is drawn', async () => {
  const { page, faults, headline, figure, text } = await visit();
  while ((await page.evaluate(() => document.activeElement.id)) !== 'solve') await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await headline('Optimal');
  expect(await page.evaluate(() => document.activeElement.id)).toBe('solve');

  const bound = await figure('Objective');
  const cut = await page.locator('#cut-graph .cut').count();
  expect(cut).toBeLessThanOrEqual(bound);
  expect(cut).toBeGreaterThan(0.878 * bound);
  expect(await text('#cut-caption')).toContain(`cuts ${cut} of`);
  expect(await page.locator('#log-table tr').count()).toBe(1 + (await figure('Iterations')));
  expect(await page.locator('#error-table .within').count()).toBe(6);
  expect(await text('#subject')).toContain('upper bound');
  expect(faults).toEqual([]);
});

test('the nearest correlation matrix fits a narrow, dark screen', async () => {
  const { page, faults, press, headline, text } = await visit({
    viewport: { width: 340, height: 700 },
    colorScheme: 'dark',
  });
  const top = async (selector) => (await page.locator(selector).boundingBox()).y;
  expect(await top('#welcome')).toBeLessThan(await top('#form'));
  await page.getByLabel('Nearest correlation matrix').check();
  await press('Solve');
  await headline('Optimal');
  await page.getByText('Eigenvalues:').waitFor();
  // A unit diagonal is the largest entry, and the repair ends on the boundary of the cone.
  expect(await text('#heat-high')).toBe('1.00');
  expect(Number((await text('#spectrum-caption')).match(/(\d+) of 24/)[1])).toBeLessThan(24);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(14, 17, 23)');
  expect(faults).toEqual([]);
});

test('a dropped file is solved without leaving the browser, and its solution downloads', async () => {
  const { page, press, headline, figure, text } = await visit();
  const requests = [];
  page.on('request', (request) => requests.push(`${request.method()} ${request.url()}`));
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([bytes], 'lmi.dat-s.gz'));
      return transfer;
    },
    new Uint8Array(gzipSync(lmi)),
  );
  await page.dispatchEvent('#welcome', 'drop', { dataTransfer });
  await headline('Ready to solve');
  expect(await text('#comments')).toBe('schur-complement-lmi');
  await press('Solve');
  await headline('Optimal');
  expect(await figure('Objective')).toBeCloseTo(225, 4);
  expect(requests.filter((request) => !/^GET (blob:|.*\/assets\/[\w-]+\.js$|.*\/icon\.svg$)/.test(request))).toEqual(
    [],
  );

  const [download] = await Promise.all([page.waitForEvent('download'), press('Download solution')]);
  expect(download.suggestedFilename()).toBe('lmi.sol');
  const { y } = await readSolution(readFileSync(await download.path()), await readProblem(lmi));
  expect(y[0]).toBeCloseTo(-225, 4);
});

test('CBF and SeDuMi files are solved too, and an idle GPU is explained', async () => {
  const { page, pick, press, headline, figure, text } = await visit();
  await page.getByLabel('Backend').selectOption('webgpu');
  const files = [
    ['lmi.cbf', writeProblem(await readProblem(lmi), 'cbf'), 225],
    // The least x₁ + 2x₂ with x₁ + x₂ = 3 and x ≥ 0.
    ['lp.mat', writeMat({ A: [1, 1], b: 3, c: [1, 2], K: { struct: { l: 2 } } }), 3],
  ];
  for (const [name, content, optimum] of files) {
    await pick(name, content);
    await headline('Ready to solve');
    await press('Solve');
    await headline('Optimal');
    expect(await figure('Objective')).toBeCloseTo(optimum, 4);
    expect(await text('#warnings')).toContain('The GPU did no work');
  }
});

test("a bad file's message gives its name, the line and the cause", async () => {
  const { pick, press, headline, text } = await visit();
  await pick('bad.dat-s', lmi.replace('-12', 'twelve'));
  await headline('This file could not be read');
  expect(await text('#explanation')).toMatch(/bad\.dat-s\D+8\b.*twelve/);
  await pick('bad.dat-s', lmi);
  await press('Solve');
  await headline('Optimal');
});

test('HTML in a name, a comment or an error is shown as text', async () => {
  const { page, pick, headline, text } = await visit();
  const markup = '<img src=x onerror=alert(1)>';
  await pick(`${markup}.dat-s`, `* ${markup}<b>bold</b>\n${lmi}`);
  await headline('Ready to solve');
  for (const id of ['#file-name', '#subject', '#comments']) expect(await text(id)).toContain(markup);
  expect(await page.locator('main img, main b').count()).toBe(0);
  await pick(`${markup}.dat-s`, lmi.replace('-12', '<b>'));
  await headline('This file could not be read');
  expect(await text('#explanation')).toContain(markup);
  expect(await page.locator('main img, main b').count()).toBe(0);
});

test('an optimal value found in double-double is told from an optimal point', async () => {
  const { page, pick, press, headline, figure, text } = await visit();
  await pick('resonance.dat-s', RESONANCE);
  await press('Solve');
  await headline('Optimal value');
  expect(await figure('Objective')).toBeCloseTo(500.00025, 4);
  expect(await figure('Objective error')).toBeLessThan(1e-7);
  expect(await text('#figures')).toContain('in double-double');
  expect(await text('#accuracy-caption')).toContain('the objective is known better');
  expect(await page.locator('#error-table .beyond').count()).toBeGreaterThan(0);
});

test('an infeasible or unbounded problem shows its certificate and a next step', async () => {
  const { page, pick, press, headline, figure, text } = await visit();
  // x ≥ 1 and −x ≥ 1.
  await pick('infeasible.dat-s', '1\n1\n-2\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n');
  await press('Solve');
  await headline(/^Infeasible/);
  expect(await figure('Error of the certificate')).toBeLessThan(1e-7);
  expect(await page.getByRole('button', { name: 'Download certificate' }).isVisible()).toBe(true);
  expect(await text('#advice')).toContain('loosen one');
  expect(await page.locator('#side option').allInnerTexts()).toEqual(["X: dual, the file's Y"]);

  // The least −x with x ≥ 1.
  await pick('unbounded.dat-s', '1\n1\n-1\n-1\n0 1 1 1 1\n1 1 1 1 1\n');
  await press('Solve');
  await headline(/^Unbounded/);
  expect(await text('#advice')).toContain('bound the variables');
  expect(numberOf(await text('#vector-table td'))).toBeCloseTo(1, 6);
  const [manual] = await Promise.all([page.waitForEvent('popup'), page.locator('#advice a').click()]);
  expect(await manual.locator(':target').innerText()).toBe('Certificates');
});

test('Cancel stops a solve, and keeps its best point but no claim about it', async () => {
  const { page, press, headline, figure, text, cancelAt } = await visit();
  await page.getByLabel('Lovász number').check();
  await cancelAt('#log-table', '\\d');
  await page.getByLabel('Pairs that are edges').fill('10');
  await page.getByLabel('Method').selectOption('long-step');
  await press('Solve');
  await headline('Cancelled');
  expect(await page.locator('#explanation').innerText()).toMatch(/^This is the best point seen/);
  expect(await figure('Iterations')).toBeGreaterThan(0);
  expect(await text('#status')).not.toContain('upper bound');
  expect(await page.getByRole('button', { name: 'Download solution' }).isVisible()).toBe(true);
  expect(await page.getByRole('button', { name: 'Solve' }).isEnabled()).toBe(true);
});

test('the comparison runs both backends, and flags a software adapter', async () => {
  const { page, faults, press, headline, text } = await visit();
  await page.getByLabel('Dense problem').check();
  await page.getByLabel('Order n').fill('30');
  await page.getByLabel('Constraints m').fill('120');
  // So small an example would leave the GPU idle, so the dense one is taken in its place.
  await page.getByLabel('Max-cut').check();
  await press('Compare GPU and CPU');
  await headline(/times as fast|about as long/);
  expect(await text('#subject')).toContain('Dense problem: 120 constraints');
  const row = (name) => page.locator(`#comparison-table th:text-is("${name}") ~ td`).allInnerTexts();
  expect(await row('Status')).toEqual(['Optimal', 'Optimal']);
  const [gpu, cpu] = (await row('Objective')).map((cell) => Number(cell.replace('−', '-')));
  expect(gpu).toBeCloseTo(cpu, 5);
  const [share, none] = (await row('Heavy work on the GPU')).map((cell) => Number.parseInt(cell, 10));
  expect([share >= 80, none]).toEqual([true, 0]);
  expect(await text('#explanation')).toMatch(/A GPU that took no time would leave the host's \d/);

  const { vendor, isFallbackAdapter } = await page.evaluate(async () => {
    const { vendor, isFallbackAdapter } = (await navigator.gpu.requestAdapter()).info;
    return { vendor, isFallbackAdapter };
  });
  expect(await text('#figures')).toContain(vendor);
  expect((await text('#warnings')).includes('software adapter')).toBe(isFallbackAdapter);
  expect(faults).toEqual([]);
});

test("a problem of ADMM's kind is compared too, with the host's time beside the wait for the GPU", async () => {
  const { page, faults, press, headline, row } = await visit();
  await page.getByLabel('Lovász number').check();
  await page.getByLabel('Vertices of the graph').fill('100');
  await page.getByLabel('Max-cut').check();
  await page.getByLabel('What to compare on').selectOption('lovasz');
  await press('Compare GPU and CPU');
  await headline(/times as fast|about as long|only the CPU|differently/);
  expect(await row('#comparison-table', 'Status')).toEqual(['Optimal', 'Optimal']);
  expect(await row('#comparison-table', 'Method')).toEqual(['ADMM', 'ADMM']);
  const [share] = await row('#comparison-table', 'Heavy work on the GPU');
  expect(Number.parseInt(share, 10)).toBeGreaterThan(50);
  const seconds = async (name) =>
    (await row('#comparison-table', name)).map((cell) => (Number.parseFloat(cell) || 0) / (/ms/.test(cell) ? 1000 : 1));
  const [whole, host, wait] = [await seconds(/^Time/), await seconds("Host's time"), await seconds('Waiting')];
  expect([host[0] + wait[0], host[1]]).toEqual([expect.closeTo(whole[0], 1), whole[1]]);
  expect(faults).toEqual([]);
});

test('the method is chosen by the problem or by hand, and is named', async () => {
  const { page, faults, press, headline, text, figure } = await visit();
  await page.getByLabel('Method').selectOption('burer-monteiro');
  await press('Solve');
  await headline('Optimal');
  expect(await text('#figures')).toMatch(/Method\s+Burer-Monteiro/);
  expect(await page.locator('#cut-graph .cut').count()).toBeGreaterThan(0.878 * (await figure('Objective')));

  await page.getByLabel('Lovász number').check();
  await page.getByLabel('Vertices of the graph').fill('100');
  await press('Solve');
  await headline('The solve could not be done');
  expect(await text('#explanation')).toContain('diagonal');
  await page.getByLabel('Method').selectOption('auto');
  await press('Solve');
  await headline('Optimal');
  expect(await text('#figures')).toMatch(/Method\s+ADMM/);
  expect(await page.locator('#steps').isVisible()).toBe(false);
  expect(faults).toEqual([]);
});

test('the sample file is solved, downloads, and shows its variables', async () => {
  const { page, faults, press, headline, figure, row } = await visit();
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('download it').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(readFileSync('examples/pentagon.dat-s', 'utf8'));
  await press('Load a sample');
  await headline('Ready to solve');
  await press('Solve');
  await headline('Optimal');
  expect(Math.abs((await figure('Objective')) - Math.sqrt(5))).toBeLessThan(1e-6);
  expect(await figure('Objective error')).toBeLessThan(1e-6);
  // The file's first variable is its objective.
  const first = (await row('#vector-table', /^1/)).map(numberOf);
  expect(first).toEqual([expect.closeTo(Math.sqrt(5), 5)]);
  expect(faults).toEqual([]);
});

test('the chart, the log and the table of errors agree on which side is the primal', async () => {
  const { page, pick, press, headline, text, row } = await visit();
  await page.getByLabel('Tolerance').selectOption('1e-3');
  for (const [file, primal] of [
    [undefined, 'X'],
    [lmi, 'y and Z'],
  ]) {
    if (file) await pick('lmi.dat-s', file).then(() => headline('Ready to solve'));
    await press('Solve');
    await headline('Optimal');
    for (const id of ['#convergence', '#accuracy']) expect(await text(id)).toContain(`the primal side is ${primal},`);
    expect(await text('#error-table tr:first-child th')).toContain(`Primal residual: ${primal} miss`);
    // The log holds the chart's numbers. One residual may be mere rounding, so the larger is compared.
    const logged = (await page.locator('#log-table tr:last-child td').allTextContents()).slice(2, 4).map(numberOf);
    const side = logged[0] > logged[1] ? 0 : 1;
    const [tabled] = await row('#error-table', ['Primal residual', 'Dual residual'][side]);
    expect(numberOf(tabled) / logged[side]).toBeCloseTo(1, 0);
  }
});

test('phase retrieval recovers its signal, and any entry of its y can be reached', async () => {
  const { page, faults, press, headline, text } = await visit();
  await page.getByLabel('Phase retrieval').check();
  await press('Solve');
  await headline('Optimal');
  expect(Number((await text('#signal-caption')).match(/error of (\S+)\.$/)[1])).toBeLessThan(1e-5);
  await page.getByText(/Eigenvalues: 1 of 64/).waitFor();
  await page.getByLabel('From entry').fill('383');
  expect(await page.locator('#vector-table th[scope=row]').allInnerTexts()).toEqual(['383', '384']);
  await page.getByLabel('From entry').fill('385');
  expect(await text('#first-entry-note')).toBe('Choose a whole number from 1 to 384');
  expect(faults).toEqual([]);
});

test("the terms are explained, a reader's warning is shown at once, and the manual opens", async () => {
  const { page, pick, headline, text } = await visit();
  await pick('coq.dat-s', '1\n1\n1\n1 1\n0 1 1 1 1\n1 1 1 1 1\n');
  await headline('Ready to solve');
  expect(await text('#warnings')).toContain('the rest of the line is ignored');
  await page.getByRole('link', { name: 'Terms' }).click();
  expect(await text('#terms')).toMatch(/Primal and dual.*Residual.*Certificate.*Schur matrix/s);
  const [manual] = await Promise.all([page.waitForEvent('popup'), page.getByRole('link', { name: 'Manual' }).click()]);
  await manual.locator('a[href="formats.html"]').first().click();
  await manual.getByRole('heading', { name: 'File formats' }).waitFor();
});

test('every link into the manual leads to a page, and to a heading on it', () => {
  const folder = 'web/dist/manual';
  const pages = readdirSync(folder).filter((name) => name.endsWith('.html'));
  const links = [...pages, '../index.html'].flatMap((name) =>
    [...readFileSync(`${folder}/${name}`, 'utf8').matchAll(/ (?:href|src)="([^":#]*)#?([^":]*)"/g)].map(
      ([, file, id]) => ({ from: name, id, path: file ? join(folder, dirname(name), file) : join(folder, name) }),
    ),
  );
  expect(links.length).toBeGreaterThan(100);
  const leads = ({ path, id }) => existsSync(path) && (!id || readFileSync(path, 'utf8').includes(` id="${id}"`));
  expect(links.filter((link) => !leads(link))).toEqual([]);
});
