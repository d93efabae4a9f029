// Times the SDPA reader on a generated dense problem, beside SDPA's own reader if `sdpa` is installed.
// Usage: npm run bench:reading -- [MEGABYTES]
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seeded } from '../test/support/random.js';

const ORDER = 100;
const BYTES_PER_ENTRY = 31.5;
const PER_MATRIX = (ORDER * (ORDER + 1)) / 2;

function writeDenseProblem(path: string, m: number): void {
  const { normal } = seeded(1);
  const file = openSync(path, 'w');
  writeSync(file, `${m}\n1\n${ORDER}\n${Array.from({ length: m }, normal).join(' ')}\n`);
  for (let k = 0; k <= m; k++) {
    let text = '';
    for (let i = 1; i <= ORDER; i++)
      for (let j = i; j <= ORDER; j++) text += `${k} 1 ${i} ${j} ${normal().toPrecision(17)}\n`;
    writeSync(file, text);
  }
  closeSync(file);
}

/** In a process of its own, so that the time includes warming up and the memory is the reader's alone. */
function timeOurs(path: string): { seconds: number; cpuSeconds: number; bytes: number } {
  const program = `
    import { createReadStream } from 'node:fs';
    import { readProblem } from 'longstep';
    const [began, cpu, before] = [performance.now(), process.cpuUsage(), process.memoryUsage.rss()];
    await readProblem(createReadStream(process.argv[1], { highWaterMark: 1 << 20 }));
    const { user, system } = process.cpuUsage(cpu);
    const bytes = 1024 * process.resourceUsage().maxRSS - before;
    console.log(JSON.stringify({ seconds: (performance.now() - began) / 1e3, cpuSeconds: (user + system) / 1e6, bytes }));`;
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const run = spawnSync(process.execPath, ['--input-type=module', '-e', program, path], { cwd, encoding: 'utf8' });
  if (run.status !== 0) throw new Error(run.stderr);
  return JSON.parse(run.stdout);
}

/** SDPA's own figure for reading, from a run of no iterations. */
function timeSdpa(path: string, folder: string): number | undefined {
  const [parameters, output] = [join(folder, 'param.sdpa'), join(folder, 'out')];
  const values = [0, 1e-7, 100, 2, -1e5, 1e5, 0.1, 0.2, 0.9, 1e-7, 'NOPRINT', 'NOPRINT', 'NOPRINT', '%+10.16e'];
  writeFileSync(parameters, `${values.join('\n')}\n`);
  if (spawnSync('sdpa', ['-ds', path, '-o', output, '-p', parameters], { stdio: 'ignore' }).error) return undefined;
  return Number(/file\s+read\s+time\s*=\s*([\d.]+)/i.exec(readFileSync(output, 'utf8'))?.[1]);
}

const megabytes = Number(process.argv[2] ?? 100);
const m = Math.round((megabytes * 1e6) / BYTES_PER_ENTRY / PER_MATRIX);
const folder = mkdtempSync(join(tmpdir(), 'longstep-reading-'));
try {
  const path = join(folder, 'dense.dat-s');
  writeDenseProblem(path, m);
  const inMegabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(0)} MB`;
  console.log(`file: ${inMegabytes(statSync(path).size)}, holding ${inMegabytes(8 * (m + 1) * PER_MATRIX)} of numbers`);
  const { seconds, cpuSeconds, bytes } = timeOurs(path);
  console.log(
    `longstep: ${seconds.toFixed(2)} s (${cpuSeconds.toFixed(2)} s of CPU), memory grew by ${inMegabytes(bytes)}`,
  );
  const peer = timeSdpa(path, folder);
  console.log(
    peer === undefined ? 'sdpa: missing' : `sdpa: ${peer.toFixed(2)} s, ${(peer / seconds).toFixed(1)} times as long`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
