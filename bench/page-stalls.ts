// How long the library, and the page in web/, hold a page's main thread in Chromium. `npm run bench:stalls` builds both.
import { build } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import type * as Library from '../src/index.js';
import type { plantedProblem } from '../src/problem/planted.js';
import { launchChromium } from '../test/support/chromium.js';
import { ISOLATION, serve } from '../test/support/serve.js';

declare const longstep: typeof Library;
declare const planted: { plantedProblem: typeof plantedProblem };
declare const calls: Record<string, () => Promise<unknown>>;

const STALL_LIMIT_MILLISECONDS = 100;

interface TraceEvent {
  name: string;
  pid: number;
  tid: number;
  /** Microseconds by the clock, and of the thread's own CPU time. */
  dur?: number;
  tdur?: number;
  args?: { name?: string };
}

/** The longest task of the main thread. On a busy machine only its CPU time says anything of the code. */
async function longestTask(browser: Browser, page: Page, work: () => Promise<unknown>) {
  await browser.startTracing(page, { categories: ['toplevel'] });
  await work();
  const events: TraceEvent[] = JSON.parse(String(await browser.stopTracing())).traceEvents;
  const threadOf = ({ pid, tid }: TraceEvent): string => `${pid}/${tid}`;
  const mains = new Set(events.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf));
  const tasks = events.filter((event) => event.tdur !== undefined && mains.has(threadOf(event)));
  if (tasks.length === 0) throw new Error('The trace has no task of a main thread');
  const longest = (key: 'dur' | 'tdur'): number =>
    Math.round(tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000);
  return { 'CPU ms': longest('tdur'), 'clock ms': longest('dur') };
}

/** Runs on the page. Defines `calls`, and returns their names. */
async function prepareCalls(): Promise<string[]> {
  const { readProblem, solve, writeProblem } = longstep;
  const { problem } = planted.plantedProblem(200, 1000, 1);
  const small = planted.plantedProblem(100, 600, 1).problem;
  const plain = { ...small, A: small.A.map((row) => [Array.from((row as Float64Array[])[0])]) };
  const text = writeProblem(small, 'sdpa');
  const file = new File([text], 'dense.dat-s');
  const bytes = await file.arrayBuffer();
  const device = await (await navigator.gpu.requestAdapter())?.requestDevice();
  const size = `${(file.size / 1e6).toFixed(0)} MB`;
  const list: [string, () => Promise<unknown>][] = [
    ['solve 200 × 1000 on the CPU', () => solve(problem, { backend: 'cpu' })],
    ['solve 100 × 600 from plain arrays', () => solve(plain, { backend: 'cpu' })],
    ['solve 100 × 600 on WebGPU, 3 iterations', () => solve(small, { backend: 'webgpu', maxIterations: 3 })],
    ["the same on the caller's device", () => solve(small, { backend: 'webgpu', maxIterations: 3, device })],
    [`readProblem of ${size} as a File`, () => readProblem(file)],
    [`readProblem of ${size} as bytes`, () => readProblem(bytes)],
    [`readProblem of ${size} as text`, () => readProblem(text)],
  ];
  Object.assign(globalThis, { calls: Object.fromEntries(list) });
  return list.map(([name]) => name);
}

async function* measureLibrary(browser: Browser, url: string) {
  const page = await browser.newPage();
  await page.goto(`${url}test/browser/blank/`);
  const generator = await build({
    entryPoints: ['src/problem/planted.ts'],
    bundle: true,
    globalName: 'planted',
    write: false,
  });
  await page.addScriptTag({ content: generator.outputFiles[0].text });
  await page.evaluate("import('/dist/browser/index.js').then((library) => { globalThis.longstep = library; })");
  for (const call of await page.evaluate(prepareCalls)) {
    // The garbage of making the problems is not the library's.
    await page.requestGC();
    const work = () => page.evaluate(async (name) => void (await calls[name]()), call);
    yield { call, ...(await longestTask(browser, page, work)) };
  }
  await page.close();
}

async function measurePage(browser: Browser, url: string) {
  const page = await browser.newPage();
  page.setDefaultTimeout(600_000);
  await page.goto(`${url}web/dist/`);
  await page.getByLabel('Dense problem').check();
  await page.getByLabel('Order n').fill('200');
  await page.getByLabel('Constraints m').fill('1000');
  const work = async (): Promise<void> => {
    await page.locator('#solve').click();
    await page.locator('#spectrum-caption', { hasText: 'Eigenvalues:' }).waitFor();
  };
  return { call: 'the page, on its dense example at 200 × 1000', ...(await longestTask(browser, page, work)) };
}

const server = await serve('.', ISOLATION);
const browser = await launchChromium();
try {
  const rows = [];
  for await (const row of measureLibrary(browser, server.url)) rows.push(row);
  rows.push(await measurePage(browser, server.url));
  console.table(rows);
  if (rows.some((row) => row['CPU ms'] >= STALL_LIMIT_MILLISECONDS)) process.exitCode = 1;
} finally {
  await browser.close();
  server.close();
}
