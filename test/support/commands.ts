// Runs the built commands, each test in a folder of its own.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { CSDP_PROBLEMS } from './csdp-problems.js';

/** A folder that holds `files`, beside one for each of CSDP_PROBLEMS. */
export function commandIn(name: 'longstep' | 'longstep-csdp', files: Record<string, string | Uint8Array> = {}) {
  const program = fileURLToPath(new URL(`../../dist/node/${name}.js`, import.meta.url));
  const cwd = mkdtempSync(join(tmpdir(), 'longstep-test-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const path = (file: string) => join(cwd, file);
  for (const [file, content] of Object.entries({ ...CSDP_PROBLEMS, ...files })) writeFileSync(path(file), content);

  function run(args: string[], input?: string | Uint8Array) {
    const { status, stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
      cwd,
      input,
      encoding: 'utf8',
    });
    return { code: status, stdout, stderr };
  }

  /** Runs it from a shell, after a line such as a `ulimit`, with `rest` as the rest of its line. */
  function runAfter(line: string, rest: string) {
    const script = `${line}; exec "$0" "$1" ${rest}`;
    return spawnSync('bash', ['-c', script, process.execPath, program], { cwd, encoding: 'utf8' });
  }

  function start(args: string[]) {
    const child = spawn(process.execPath, [program, ...args], { cwd });
    onTestFinished(() => void child.kill('SIGKILL'));
    const text = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const) child[stream].on('data', (data) => (text[stream] += data));
    const ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...text })));
    return { child, text, ended: ended as Promise<{ code: number | null } & typeof text> };
  }

  return { run, runAfter, start, path, read: (file: string) => readFileSync(path(file), 'utf8') };
}

/** The max-cut relaxation of a circulant graph, large enough to be interrupted. */
export function slowProblem(n = 500): string {
  const lines = [n, 1, n, '1 '.repeat(n)];
  for (let i = 1; i <= n; i++) {
    lines.push(`${i} 1 ${i} ${i} 1`);
    for (const step of [1, 7, 31]) lines.push(`0 1 ${i} ${((i + step - 1) % n) + 1} ${Math.sin(i * step)}`);
  }
  return `${lines.join('\n')}\n`;
}
