import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { FAMILIES } from '../../src/cli/bench/families.js';
import { rowsOf } from '../../src/cli/bench/rows.js';
import { figure, markdownTable } from '../../src/cli/bench-table.js';
import { NO_DRIVER } from '../support/gpu.js';

function bench(args: string[], environment = {}) {
  const options = { encoding: 'utf8', env: { ...process.env, ...environment } } as const;
  return spawnSync(process.execPath, ['dist/node/longstep.js', 'bench', ...args], options);
}

it('times both backends, and names the adapter', () => {
  const { status, stdout } = bench(['--seconds', '0.01']);
  expect(stdout).toMatch(/^- Adapter: (?!none)/m);
  expect(stdout).toMatch(/^\| 25 × 125 +\| cpu +\| optimal /m);
  expect(stdout).toMatch(/^\| 25 × 125 +\| webgpu +\| optimal /m);
  const lines = stdout.split('\n').map((line) => line.split('|').map((cell) => cell.trim()));
  const headings = lines.find((cells) => cells.includes('factor s'));
  const [cpu, gpu] = lines
    .filter((cells) => cells[1] === '100 × 500')
    .map((cells) => Object.fromEntries(headings.map((heading, k) => [heading, cells[k]])));
  expect([cpu.status, gpu.status, gpu.backend]).toEqual(['optimal', 'optimal', 'webgpu']);
  expect(Number(gpu['GPU share'])).toBeGreaterThan(0.5);
  expect((Number(gpu['host s']) + Number(gpu['GPU wait s'])) / gpu['solve s']).toBeCloseTo(1, 1);
  expect((gpu['at best'] * gpu['host s']) / cpu['solve s']).toBeCloseTo(1, 1);
  expect(stdout).toMatch(/^- Gram shaders alone, in GFLOP\/s: registers \d.*tiled \d.*exact \d/m);
  expect(stdout).toMatch(/by ADMM.*^\| 40 × 400 +\| webgpu +\| optimal /ms);
  expect(stdout).toMatch(/^- Latency of a read-back: \d/m);
  expect([gpu.auto, cpu.arithmetic]).toEqual(['cpu', expect.stringMatching(/^\d+ f(32|64)/)]);
  expect(gpu.arithmetic).toMatch(/^\d+ f32/);
  expect(Number(gpu['shaders GFLOP/s'])).toBeGreaterThan(0);
  expect(Number(gpu['shaders s']) > 0).toBe(stdout.includes('timed by timestamp queries'));
  expect(stdout.includes('say nothing about a hardware GPU')).toBe(stdout.includes('(software)'));
  expect(status).toBe(0);
});

it.runIf(process.platform === 'linux')('times the CPU alone when there is no adapter', () => {
  const { status, stdout } = bench(['--seconds', '0.01'], NO_DRIVER);
  expect(stdout).toContain('Adapter: none. WebGPU is not available');
  expect(stdout).toMatch(/\| cpu +\| optimal /);
  expect(stdout).not.toMatch(/\| webgpu/);
  expect(status).toBe(0);
});

it.each([
  [['--seconds', '0'], '--seconds must be positive'],
  [['--seconds', 'soon'], '--seconds must be a number'],
  [['--fast'], 'unknown option --fast'],
])('refuses %j', (args, cause) => {
  const { status, stdout, stderr } = bench(args);
  expect(stderr).toContain(cause);
  expect([status, stdout]).toEqual([2, '']);
});

it("estimates the CPU's time where it has dropped out, and marks what follows from that", () => {
  const [, sparse] = FAMILIES;
  const run = (backend, size, solve, factor) => {
    const seconds = { solve, factor, gpuWait: solve / 2 };
    return { backend, size, error: 0, result: { backend, status: 'optimal', iterations: 10, history: [], seconds } };
  };
  const [small, large] = [100, 200].map((n) => ({ n, m: 10 * n }));
  const rows = rowsOf(sparse, [run('cpu', small, 3, 2), run('webgpu', small, 1, 1), run('webgpu', large, 2, 1)]);
  expect(rows.map((row) => [row.status, row['solve s'], row['speed-up'], row['at best']])).toEqual([
    ['optimal', 3, undefined, undefined],
    ['optimal', 1, 3, 6],
    ['estimate', '≈ 24', undefined, undefined],
    ['optimal', 2, '≈ 12', '≈ 24'],
  ]);
});

it('lays out a table whose rows have different columns', () => {
  expect(
    markdownTable([
      { name: 'a|b', time: 1.23456 },
      { name: 'c', time: Number.NaN, error: 2e-9, empty: undefined },
    ]).split('\n'),
  ).toEqual([
    '| name | time |  error |',
    '| ---- | ---: | -----: |',
    '| a\\|b | 1.23 |        |',
    '| c    |      | 2.0e-9 |',
  ]);
  expect([0, 12, 0.0123456, 1234.5].map(figure)).toEqual(['0', '12', '0.0123', '1235']);
});
