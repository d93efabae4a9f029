// How long the library keeps a page's main thread from its timers, in Chromium. Build first.
import { build } from 'esbuild';
import type * as Library from '../src/index.js';
import type { plantedProblem } from '../src/problem/planted.js';
import { launchChromium } from '../test/support/chromium.js';
import { ISOLATION, serve } from '../test/support/serve.js';

declare const longstep: typeof Library;
declare const planted: { plantedProblem: typeof plantedProblem };

const STALL_LIMIT_MILLISECONDS = 100;

interface Row {
  call: string;
  seconds: number;
  'longest stall (ms)': number;
}

/** Runs on the page. */
async function measure(): Promise<Row[]> {
  const { readProblem, solve, writeProblem } = longstep;
  const { problem } = planted.plantedProblem(200, 1000, 1);
  const small = planted.plantedProblem(100, 600, 1).problem;
  const plain = { ...small, A: small.A.map((row) => [Array.from((row as Float64Array[])[0])]) };
  const text = writeProblem(small, 'sdpa');
  const file = new File([text], 'dense.dat-s');
  const bytes = await file.arrayBuffer();
  const device = await (await navigator.gpu.requestAdapter())?.requestDevice();
  const size = `${(file.size / 1e6).toFixed(0)} MB`;
  const calls: [string, () => Promise<unknown>][] = [
    ['solve 200 × 1000 on the CPU', () => solve(problem, { backend: 'cpu' })],
    ['solve 100 × 600 from plain arrays', () => solve(plain, { backend: 'cpu' })],
    ['solve 100 × 600 on WebGPU, 3 iterations', () => solve(small, { backend: 'webgpu', maxIterations: 3 })],
    ["the same on the caller's device", () => solve(small, { backend: 'webgpu', maxIterations: 3, device })],
    [`readProblem of ${size} as a File`, () => readProblem(file)],
    [`readProblem of ${size} as bytes`, () => readProblem(bytes)],
    [`readProblem of ${size} as text`, () => readProblem(text)],
  ];
  const rows: Row[] = [];
  for (const [call, start] of calls) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    const ticks = [performance.now()];
    const timer = setInterval(() => ticks.push(performance.now()), 4);
    await start();
    clearInterval(timer);
    const end = performance.now();
    const stall = ticks.reduce((most, tick, k) => Math.max(most, (ticks[k + 1] ?? end) - tick), 0);
    rows.push({ call, seconds: Math.round((end - ticks[0]) / 10) / 100, 'longest stall (ms)': Math.round(stall) });
  }
  return rows;
}

const server = await serve('.', ISOLATION);
const browser = await launchChromium();
try {
  const page = await browser.newPage();
  await page.goto(`${server.url}test/browser/blank/`);
  const generator = await build({
    entryPoints: ['src/problem/planted.ts'],
    bundle: true,
    globalName: 'planted',
    write: false,
  });
  await page.addScriptTag({ content: generator.outputFiles[0].text });
  await page.evaluate("import('/dist/browser/index.js').then((library) => { globalThis.longstep = library; })");
  const rows = await page.evaluate(measure);
  console.table(rows);
  if (rows.some((row) => row['longest stall (ms)'] >= STALL_LIMIT_MILLISECONDS)) process.exitCode = 1;
} finally {
  await browser.close();
  server.close();
}
