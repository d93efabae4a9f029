// The package inside someone else's project.
import assert from 'node:assert/strict';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, ROOT, run } from './shell.js';

/** Its optimum is 225. */
const PROBLEM = join(ROOT, 'test/cases/schur-complement-lmi.dat-s');

export interface Answer {
  status: string;
  objective: number;
  expected: number;
  backend: string;
}

export function checkAnswers(answers: Answer[], backend: string): void {
  assert.equal(answers[0].backend, backend);
  for (const { status, objective, expected } of answers) {
    assert.equal(status, 'optimal');
    assert.ok(
      Math.abs(objective - expected) < 1e-6 * (1 + Math.abs(expected)),
      `The objective is ${objective}, not ${expected}`,
    );
  }
}

export function install(app: string, source: string, ...flags: string[]): string {
  cpSync(join(ROOT, 'test/package'), app, { recursive: true });
  writeFileSync(join(app, 'package.json'), JSON.stringify({ name: 'app', private: true, type: 'module' }));
  run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...flags, source);
  return app;
}

function checkImport(app: string, choice: string, backend: string): void {
  checkAnswers(JSON.parse(run(app, 'node', 'node.js', choice)), backend);
}

export function checkSolves(app: string): void {
  const result = JSON.parse(run(app, 'node_modules/.bin/longstep', 'solve', PROBLEM, '--json'));
  checkAnswers([{ ...result, expected: 225 }], 'cpu');
  assert.match(run(app, 'node_modules/.bin/longstep-csdp', PROBLEM), /Success: SDP solved/);
  checkImport(app, 'auto', 'cpu');
}

export function checkGpu(app: string): void {
  checkImport(app, 'webgpu', 'webgpu');
}

export function checkCpuOnly(app: string): void {
  assert.ok(!existsSync(join(app, 'node_modules/webgpu')), 'The optional package was installed');
  const { status, stderr } = attempt(app, 'node_modules/.bin/longstep', 'solve', PROBLEM, '--backend', 'webgpu');
  assert.equal(status, 2);
  assert.match(stderr, /WebGPU is not available/);
}

/** `app` must have no type packages of its own. Declarations are checked, which is the stricter setting. */
export function checkTypes(app: string): void {
  const typeRoots = [join(ROOT, 'node_modules/@types'), join(ROOT, 'node_modules/@webgpu')];
  const environments = [
    { module: 'NodeNext', lib: ['ES2022'], types: ['node'] },
    { module: 'Preserve', lib: ['ES2022', 'DOM'], types: [] },
    { module: 'Preserve', lib: ['ES2022', 'DOM'], types: ['types'], files: ['types.ts', 'types-with-device.ts'] },
  ];
  for (const { files = ['types.ts'], ...environment } of environments) {
    const strictness = { strict: true, skipLibCheck: false, skipDefaultLibCheck: true };
    const compilerOptions = { ...environment, ...strictness, target: 'ES2022', typeRoots, noEmit: true };
    writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    run(app, join(ROOT, 'node_modules/.bin/tsc'));
  }
}
