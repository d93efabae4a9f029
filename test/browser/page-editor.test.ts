// Writing, running, breaking and cancelling a model in the page.
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { readProblem, solve } from '../../src/index.js';
import { useVisits } from './visit.js';

const visit = useVisits();

const PREAMBLE = "import { Model } from 'longstep/model';\nconst model = new Model();\n";
const LMI = `${PREAMBLE}const X = model.psd(2);
model.constrain(X.at(0, 1), '==', 3);
model.minimize(X.trace());
const solution = await model.solve();
console.log('<b>X</b>', solution.value(X).map((row) => row.map(Math.round)));`;

async function openEditor(...options) {
  const visitor = await visit(...options);
  const { page, press, text } = visitor;
  await page.getByLabel('Write a model').check();
  const code = page.getByLabel('The code of the model');
  const write = async (source) => {
    await code.press('ControlOrMeta+a');
    await page.keyboard.insertText(source);
  };
  /** Returns the headline at the end of the run. */
  const run = async (source?) => {
    if (source) await write(source);
    await press('Run');
    await page.locator('#solve:enabled').waitFor();
    return text('#headline');
  };
  return { ...visitor, code, write, run };
}

test('a model is written and run by keyboard alone, downloads as CBF, and survives a reload', async () => {
  const { page, faults, press, headline, figure, text, copy } = await visit();
  const scripts = () => page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
  const tabTo = async (id) => {
    while ((await page.evaluate(() => document.activeElement.id)) !== id) await page.keyboard.press('Tab');
  };
  expect((await scripts()).join()).not.toContain('editor');
  while ((await page.evaluate(() => document.activeElement.name)) !== 'problem') await page.keyboard.press('Tab');
  await page.keyboard.press('ArrowUp');
  const code = page.getByLabel('The code of the model');
  await code.waitFor();
  expect((await scripts()).join()).toContain('editor');
  await tabTo('code');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(LMI);
  await page.keyboard.press('ControlOrMeta+Enter');
  await headline('Optimal');
  expect(await page.evaluate(() => document.activeElement.id)).toBe('code');
  await tabTo('solve');

  expect(await figure('Objective')).toBeCloseTo(6, 5);
  expect(await page.locator('#log-table tr').count()).toBe(1 + (await figure('Iterations')));
  expect(await page.locator('#convergence').isVisible()).toBe(true);
  expect(await text('#output')).toBe('<b>X</b> [[3, 3],\n [3, 3]]\n');
  expect(await copy('Copy the output')).toBe(await text('#output'));
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download as CBF')]);
  expect(download.suggestedFilename()).toMatch(/\.cbf$/);
  expect((await solve(await readProblem(readFileSync(await download.path())))).objective).toBeCloseTo(6, 5);

  await page.reload();
  expect(await code.innerText()).toBe(LMI);
  expect(await page.locator('#output').isVisible()).toBe(false);
  const name = await page.getByLabel('Example').inputValue();
  await page.getByLabel('Example').selectOption('lasso');
  expect(await code.innerText()).toContain('A sparse signal');
  await page.getByLabel('Example').selectOption(name);
  expect(await code.innerText()).toBe(LMI);
  await press('Reset');
  expect(await code.innerText()).toContain('The correlation matrix nearest');
  await page.keyboard.press('ControlOrMeta+z');
  expect(await code.innerText()).toBe(LMI);
  expect(faults).toEqual([]);
});

test("the project's examples run, at the width of a phone and with no headers for threads", async () => {
  const { page, faults, run, text } = await openEditor({ viewport: { width: 340, height: 700 } }, {});
  await page.locator('#example option').first().waitFor({ state: 'attached' });
  const files = readdirSync('examples').filter((name) => name.endsWith('.mjs'));
  const offered = await page.locator('#example option').allInnerTexts();
  expect(offered.map((name) => `${name}.mjs`).sort()).toEqual(files.sort());
  // A model that prints its iterations, one that imports from Node, and standard form with `process`.
  for (const [name, printed] of [
    ['lovasz', /iter.*\n {3}1 .*Lovász number: (4\.00000|3\.99999)/s],
    ['power-flow', /optimal/],
    ['phase-retrieval', /status: optimal/],
  ]) {
    await page.getByLabel('Example').selectOption(name);
    expect(await run()).toBe('Optimal');
    expect(await text('#output')).toMatch(printed);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  }
  expect(faults).toEqual([]);
});

test('an error is shown with its line', async () => {
  const { page, faults, run, text } = await openEditor();
  const X = `${PREAMBLE}const X = model.psd(2);\nmodel.minimize(X.trace());\n`;
  for (const [source, line, message] of [
    [`${PREAMBLE}const = 1;`, 3, /SyntaxError/],
    ["\nimport { Modle } from 'longstep/model';", 2, /no export Modle.*Model/],
    ["import fs from 'node:fs';", 1, /Only 'longstep'/],
    ["import { readFileSync } from 'node:fs';\nreadFileSync('a');", 2, /a function of Node/],
    [`${PREAMBLE}console.log('before');\nmissing();`, 4, /missing is not defined/],
    [`${X}X.plus([1, 2, 3]);`, 5, /LongstepError/],
    [`${X}\nawait model.solve({ tolerance: 2 });`, 6, /tolerance must be/],
    [`${X}await model.solve({ onIteration() {\nthrow new Error('<i>mine</i>'); } });`, 6, /<i>mine<\/i>/],
    [`${X}model.solve().then(() => {\nnull.x; });`, 6, /TypeError/],
    ["import { solve } from 'longstep';\nawait solve({});", 2, /blocks/],
  ]) {
    expect(await run(source), source).toBe(`Error on line ${line}`);
    expect(await text('#explanation')).toMatch(message);
    expect(await text('#output')).toContain(`Line ${line}: `);
    const marked = await page.locator('.cm-lintRange-error').allInnerTexts();
    expect(marked.join('')).toBe(source.split('\n')[line - 1]);
  }
  expect(await run('console.log({ a: [1, 2] })')).toBe('Finished');
  expect(await text('#output')).toBe('{ a: [1, 2] }\n');
  expect(await page.locator('.cm-lintRange-error').count()).toBe(0);
  expect(faults).toEqual([]);
});

test('an unbounded model is shown as that, and not as the search for a feasible point that follows', async () => {
  const { page, run, text, press } = await openEditor();
  const source = `${PREAMBLE}const x = model.scalar();\nmodel.constrain(x, '>=', 1);\nmodel.maximize(x);\n`;
  expect(await run(`${source}await model.solve();`)).toBe('Unbounded');
  expect(await text('#advice')).toContain('solution.ray');
  const [download] = await Promise.all([page.waitForEvent('download'), press('Download as CBF')]);
  expect((await solve(await readProblem(readFileSync(await download.path())))).status).toBe('dual-infeasible');
  expect(await run(`${source}await model.solve({ signal: AbortSignal.abort() });`)).toBe('Cancelled');
});

test('an endless loop, endless printing and endless solving are all cancelled', async () => {
  const { page, write, run, press, headline, text, figure, cancelAt } = await openEditor();
  await write("console.log('looping');\nfor (;;) {}");
  await press('Run');
  await page.locator('#output', { hasText: 'looping' }).waitFor();
  const [worker] = page.workers().filter((worker) => worker.url().startsWith('blob:null'));
  await Promise.all([worker.waitForEvent('close'), page.keyboard.press('Escape')]);
  await headline('Cancelled');

  await write("for (;;) console.log('again');");
  await press('Run');
  await page.locator('#output', { hasText: 'the rest is left out' }).waitFor();
  await press('Cancel');
  await headline('Cancelled');

  await cancelAt('#log-table', '\\d');
  const slow = `${PREAMBLE}const X = model.psd(120);\nmodel.constrain(X.diagonal(), '==', 1);
    model.minimize(X.dot(Array.from({ length: 120 }, (_, i) => Array.from({ length: 120 }, (_, j) => Math.sin(i * j)))));
    for (;;) await model.solve({ method: 'long-step' });`;
  expect(await run(slow)).toBe('Cancelled');
  expect(await text('#explanation')).toMatch(/^This is the best point seen/);
  expect(await figure('Iterations')).toBeGreaterThan(0);
  expect(await run(LMI)).toBe('Optimal');
});

test('the code reaches neither the page, nor its storage, nor the network', async () => {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    const headers = { 'Access-Control-Allow-Origin': '*', 'Cross-Origin-Resource-Policy': 'cross-origin' };
    response.writeHead(200, { ...headers, 'Content-Type': 'text/javascript' }).end('');
  });
  let connections = 0;
  server.on('connection', () => connections++);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;

  // The headers for threads would refuse some of these too, and so hide a hole.
  const { page, run, text } = await openEditor({}, {});
  await page.evaluate(() => {
    new BroadcastChannel('page').onmessage = () => Object.assign(globalThis, { wasReached: true });
  });
  const attempts = {
    fetch: `fetch('${url}', { mode: 'no-cors' })`,
    request: `new Promise((onload, onerror) => { const r = Object.assign(new XMLHttpRequest(), { onload, onerror }); r.open('GET', '${url}'); r.send(); })`,
    socket: `new Promise((onopen, onerror) => Object.assign(new WebSocket('${url.replace('http', 'ws')}'), { onopen, onerror }))`,
    events: `new Promise((onopen, onerror) => Object.assign(new EventSource('${url}'), { onopen, onerror }))`,
    import: `import('${url}')`,
    script: `importScripts('${url}')`,
    font: `new FontFace('f', 'url(${url})').load()`,
    'own server': `fetch('${page.url()}', { mode: 'no-cors' })`,
    nested: `new Promise((resolve, reject) => { new Worker(URL.createObjectURL(new Blob(["fetch('${url}').then(() => postMessage(1), () => postMessage(0))"]))).onmessage = ({ data }) => (data ? resolve() : reject()); })`,
    database: "indexedDB.open('page')",
    cache: "caches.open('page')",
    files: 'navigator.storage.getDirectory()',
    storage: 'localStorage.length',
    document: 'parent.document',
  };
  const tries = Object.entries(attempts).map(
    ([name, attempt]) => `try { await ${attempt}; console.log('${name}'); } catch {}`,
  );
  const channel = "try { new BroadcastChannel('page').postMessage(1); } catch {}";
  expect(await run([channel, ...tries, "console.log('origin', origin);"].join('\n'))).toBe('Finished');
  expect(await text('#output')).toBe('origin null\n');
  expect([connections, await page.evaluate(() => 'wasReached' in globalThis)]).toEqual([0, false]);

  // With no policy in the way, this browser does reach the server.
  await page.goto(`${url}open`);
  expect(requests).toContain('/open');
});
