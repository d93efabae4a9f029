import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { sizeFlag } from '../../src/cli/arguments.js';
import { commandIn, slowProblem } from '../support/commands.js';
import { CSDP_PROBLEMS } from '../support/csdp-problems.js';
import { writeMat } from '../support/mat-writer.js';
import { runNode } from '../support/node.js';

const longstep = (files = {}) => commandIn('longstep', files);

test('prints its version and its help', () => {
  const { run } = longstep();
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(run(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  expect(run(['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('longstep check FILE SOLUTION') });
  expect(run(['convert', '--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('--to FORMAT') });
});

test.each([
  ['optimal.dat-s', /run: longstep solve optimal.dat-s/],
  ['solve', /FILE is missing/],
  ['solve optimal extra', /unexpected argument "extra"/],
  ['solve optimal --tol 1', /unknown option --tol/],
  ['solve optimal --solution --json', /--solution needs a value/],
  ['solve optimal --with-solution', /--with-solution needs --json/],
  ['solve optimal --tolerance tight', /--tolerance must be a number/],
  ['solve optimal --max-iterations -1', /--max-iterations must be/],
  ['solve missing --backend cuda', /--backend must be/],
  ['solve missing', /cannot read missing: no such file/],
  ['solve .', /cannot read \.: it is a directory/],
  ['solve malformed', /malformed, line 4: expected cost 1 of 2/],
  ['solve optimal -o missing/out', /cannot write missing\/out/],
  ['solve optimal -o .', /it is a directory/],
  ['solve optimal -o ./optimal', /it is the input file/],
  ['check - -', /only one file can come from standard input/],
  ['convert optimal out.mat', /read but not written/],
])('refuses "%s" in one line', (args, cause) => {
  const { code, stdout, stderr } = longstep().run(args.split(' '));
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^longstep: .*\n$/);
  expect(stderr).toMatch(cause);
});

describe('solve', () => {
  test('logs to stderr and sums up on stdout', () => {
    const { code, stdout, stderr } = longstep().run(['solve', 'optimal']);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^status: +optimal\n/);
    expect(Number(/^objective: +(\S+)/m.exec(stdout)?.[1])).toBeCloseTo(12, 4);
    expect(stderr).toMatch(/2 constraints, 1 psd block of size 2\nplan: predictor-corrector\niter +objective.*\n +1 /);
  });

  test('takes gzip on standard input and every flag, and prints one JSON object', () => {
    const flags = '--backend cpu --method long-step --tolerance 1e-9 --theta 0.4 --gamma=0.6 --precision f64';
    const args = `solve - --json -q --threads 1 --time-limit 100 --max-iterations 400 ${flags}`.split(' ');
    const { code, stdout, stderr } = longstep().run(args, gzipSync(CSDP_PROBLEMS.optimal));
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ status: 'optimal', backend: 'cpu', adapter: null, gpuShare: 0, warnings: [] });
    expect(result.objective).toBeCloseTo(12, 6);
    expect(result.history).toHaveLength(result.iterations);
    expect(Math.min(...result.history.map(({ centrality }) => centrality))).toBeGreaterThan(0.4 - 1e-9);
    expect(result).not.toHaveProperty('X');
  });

  test('includes X, y and Z in the JSON on request', async () => {
    const { start } = longstep({ large: slowProblem(260) });
    const { stdout } = await start(['solve', 'large', '--json', '--with-solution', '-q']).ended;
    const { X, y, Z, objective } = JSON.parse(stdout);
    expect([X.length, X[0].length, y.length, Z[0].length]).toEqual([1, 260 ** 2, 260, 260 ** 2]);
    expect(X[0].at(-1)).toBeCloseTo(1, 6);
    expect(-y.reduce((sum, value) => sum + value)).toBeCloseTo(objective, 6);
  });

  test('exits 1 when it falls short, and starts again from the file it wrote', () => {
    const { run } = longstep();
    const short = run(['solve', 'optimal', '--max-iterations', '1', '-o', 'part']);
    expect(short).toMatchObject({ code: 1, stdout: expect.stringContaining('iteration-limit') });
    expect(run(['check', 'optimal', 'part'])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('not-optimal'),
    });
    expect(run(['solve', 'optimal', '--start', 'part']).code).toBe(0);
    expect(run(['solve', 'optimal', '--start', 'malformed']).stderr).toContain('malformed, line');
  });

  test('answers Ctrl-C with the best point so far', async () => {
    const { start, read } = longstep({ slow: slowProblem() });
    const { child, text, ended } = start(['solve', 'slow', '--json', '--method', 'long-step', '-o', 'out']);
    await expect.poll(() => text.stderr, { timeout: 60_000, interval: 5 }).toMatch(/^iter/m);
    child.kill('SIGINT');
    const { code, stdout } = await ended;
    expect([code, JSON.parse(stdout).status]).toEqual([1, 'aborted']);
    expect(read('out')).toMatch(/\n2 1 500 500 \S+ \n$/);
  });

  test('says that SIGTERM stops a large problem, which is solved on a thread of its own', async () => {
    const { start } = longstep({ slow: slowProblem(700) });
    const { child, text, ended } = start(['solve', 'slow', '--json', '--threads', '1']);
    await expect.poll(() => text.stderr, { timeout: 60_000, interval: 5 }).toMatch(/^iter/m);
    child.kill('SIGTERM');
    const { code, stdout, stderr } = await ended;
    expect([code, JSON.parse(stdout).status]).toEqual([1, 'aborted']);
    expect(stderr).toMatch(/^Stopping, with the best point so far/m);
  });

  test('solves under a limit on its address space, even from a descriptor', () => {
    const { status, stdout } = longstep().runAfter('ulimit -v 3000000', 'solve <(cat optimal) --backend cpu');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^status: +optimal/)]);
  });

  test('fails if its last write to a redirected output is cut short', () => {
    const { status, stderr } = longstep().runAfter('ulimit -f 1', 'solve optimal -q --json > out');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/cannot write to standard output/)]);
  });

  test('leaves no temporary file after a hang-up', async () => {
    const { path } = longstep();
    const script = `import { prepareOutput } from './src/cli/output.ts';
      await prepareOutput(process.argv[1], '')((function* () {
        for (let k = 0; ; k++) yield (k === 1e4 && process.kill(process.pid, 'SIGHUP'), 'a line');
      })());`;
    const args = ['--import', 'tsx', '--input-type=module', '-e', script, path('out')];
    await expect(runNode(args)).rejects.toMatchObject({ signal: 'SIGHUP' });
    expect(readdirSync(path('.')).filter((name) => name.endsWith('.tmp') || name === 'out')).toEqual([]);
  });

  test('takes a size for --gpu-memory', () => {
    const sizes = ['1000', '1e6', '64k', '512M', '1.5GiB', '4 GB'].map((text) => sizeFlag('gpu-memory', text));
    expect(sizes).toEqual([1000, 1e6, 2 ** 16, 2 ** 29, 1.5 * 2 ** 30, 2 ** 32]);
    for (const text of ['', '0', '-1G', 'G', '4X', '0.5', '1e999']) {
      expect(() => sizeFlag('gpu-memory', text)).toThrow(/^--gpu-memory must be .* such as 512M or 4G/);
    }
    expect(longstep().run(['solve', 'optimal', '--gpu-memory', '4G']).code).toBe(0);
  });

  test('takes an echo of Ctrl-C for the same key press', async () => {
    expect(await runNode(['--import', 'tsx', 'test/support/echoed-interrupt.ts'])).toBe('echoed\n');
  });

  test('ends at a later Ctrl-C', async () => {
    const { start, path } = longstep({ slow: slowProblem() });
    // Nobody reads the pipe, so the command cannot end by itself.
    execFileSync('mkfifo', [path('pipe')]);
    const { child, text, ended } = start(['solve', 'slow', '--method', 'long-step', '-o', 'pipe']);
    await expect.poll(() => text.stderr, { timeout: 60_000, interval: 5 }).toMatch(/^iter/m);
    child.kill('SIGINT');
    const pressing = setInterval(() => child.kill('SIGINT'), 300);
    await ended.finally(() => clearInterval(pressing));
    expect(child.signalCode).toBe('SIGINT');
  });

  test('counts constraints from 1 in a refusal of their numbers', () => {
    const { run } = longstep({ huge: CSDP_PROBLEMS.optimal.replace('2 1 2 2 1', '2 1 2 2 1e200') });
    expect(run(['solve', 'huge', '-q'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('constraint 2 has'),
    });
  });

  test('is quiet about closed pipes, and still writes its file', async () => {
    const { start, read } = longstep();
    const { child, ended } = start(['solve', 'optimal', '-q', '-o', 'out']);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
    expect(read('out')).toContain('\n2 1 2 2 ');
  });

  test('exits after a refusal although standard input stays open', async () => {
    const { child, ended } = longstep().start(['solve', '-']);
    child.stdin.write(CSDP_PROBLEMS.malformed.repeat(10));
    expect(await ended).toMatchObject({ code: 2, stderr: expect.stringContaining('standard input, line 4') });
  });
});

describe('check', () => {
  // An SDPA file calls primal what csdp calls dual.
  test.each([
    ['optimal', 'optimal'],
    ['primal-infeasible', 'dual-infeasible'],
    ['dual-infeasible', 'primal-infeasible'],
  ])('confirms what solve wrote for %s', (file, status) => {
    const { run } = longstep();
    const solved = run(['solve', file, '--json', '--solution', 'out.gz']);
    const checked = run(['check', file, 'out.gz', '--json']);
    expect([solved.code, checked.code]).toEqual([0, 0]);
    const { objective, errors } = JSON.parse(solved.stdout);
    expect(JSON.parse(solved.stdout).status).toBe(status);
    expect(JSON.parse(checked.stdout)).toMatchObject({ status, objective, errors });
  });

  test('tells swapped arguments, and the solution of another problem', () => {
    const { run } = longstep();
    run(['solve', 'optimal', '-o', 'out']);
    expect(run(['check', 'out', 'optimal']).stderr).toContain('out, line 1: this looks like a solution file');
    expect(run(['check', 'dual-infeasible', 'out']).stderr).toContain('may belong to another problem');
  });

  test('judges by the tolerance, and sees a matrix outside the cone', () => {
    const { run } = longstep();
    const exact = '6 1.5\n1 1 1 1 6\n1 1 1 2 3\n1 1 2 2 1.5\n2 1 1 1 1\n2 1 1 2 -2\n2 1 2 2 4\n';
    expect(JSON.parse(run(['check', 'optimal', '-', '--json'], exact).stdout)).toMatchObject({
      status: 'optimal',
      objective: 12,
    });
    const outside = exact.replace('-2', '-2.0001');
    const { code, stdout } = run(['check', 'optimal', '-', '--json'], outside);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).errors[1]).toBeGreaterThan(1e-6);
    expect(run(['check', 'optimal', '-', '--tolerance', '1e-3'], outside).code).toBe(0);
  });
});

describe('convert', () => {
  test('keeps the optimum, and tells when its sign changes', () => {
    // Minimize x₁ with x₁ ≥ ‖(3, 4)‖.
    const A = {
      re: [
        [0, 1, 0],
        [0, 0, 1],
      ],
    };
    const { run, path } = longstep({ cone: writeMat({ A, b: [3, 4], c: [1, 0, 0], K: { struct: { q: 3 } } }) });
    const optimum = (file: string) => JSON.parse(run(['solve', file, '--json']).stdout).objective;
    expect(run(['convert', 'cone', 'cone.cbf.gz'])).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(gunzipSync(readFileSync(path('cone.cbf.gz'))).toString()).toContain('OBJSENSE');
    expect(run(['convert', 'cone', 'cone.v2.dat-s']).stderr).toContain('the sign changes');
    expect(optimum('cone.cbf.gz')).toBeCloseTo(5, 5);
    expect(optimum('cone.v2.dat-s')).toBeCloseTo(-5, 5);
  });
});

describe('output files', () => {
  test('an old file survives a refusal, and keeps its permissions when replaced', () => {
    const { run, read, path } = longstep({ 'out.cbf': 'old' });
    chmodSync(path('out.cbf'), 0o600);
    const before = readdirSync(path('.'));
    expect(run(['convert', 'malformed', 'out.cbf']).code).toBe(2);
    expect(read('out.cbf')).toBe('old');
    expect(run(['convert', 'optimal', 'out.cbf']).code).toBe(0);
    expect(read('out.cbf')).toContain('OBJSENSE');
    expect(statSync(path('out.cbf')).mode & 0o777).toBe(0o600);
    expect(readdirSync(path('.'))).toEqual(before);
  });

  test('a link is written through, even if it dangles, but not onto the input', () => {
    const { run, path } = longstep();
    mkdirSync(path('folder'));
    symlinkSync('target', path('folder/link.cbf'));
    symlinkSync('optimal', path('same.cbf'));
    expect(run(['convert', 'optimal', 'folder/link.cbf']).code).toBe(0);
    expect([lstatSync(path('folder/link.cbf')).isSymbolicLink(), existsSync(path('folder/target'))]).toEqual([
      true,
      true,
    ]);
    expect(run(['convert', 'optimal', 'same.cbf']).stderr).toContain('it is the input file');
  });

  test('devices are written in place', () => {
    const { run } = longstep();
    const convertTo = (path: string) => run(['convert', 'optimal', path, '--to', 'cbf']);
    expect(convertTo('/dev/null')).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(convertTo('/dev/stdout')).toEqual({ ...convertTo('-'), stdout: expect.stringContaining('OBJSENSE') });
  });
});

test('devices lists adapters, or says how to get one', () => {
  const { code, stdout } = longstep().run(['devices']);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^cpu: +\d+ thread.*\nwebgpu: (.*bindings up to|none\. WebGPU is not available)/);
});
