// Checks the package as its users get it: from a fresh copy of this checkout, in folders outside it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setup as useSoftwareDriver } from '../test/support/gpu.js';
import { checkBrowserLibrary, checkMetadata, commitCopy, pack, startFresh } from './package-check/archive.js';
import { checkCpuOnly, checkGpu, checkSolves, checkTypes, install } from './package-check/installed.js';
import { step } from './package-check/shell.js';
import { checkViteApp } from './package-check/vite-app.js';

useSoftwareDriver();
const scratch = mkdtempSync(join(tmpdir(), 'longstep-package-'));
try {
  const clone = commitCopy(join(scratch, 'clone'));
  await step('npm start in a fresh clone', () => startFresh(clone));
  const archive = await step('npm pack', () => pack(clone, scratch));
  await step('publint and are-the-types-wrong', () => checkMetadata(archive));
  await step('the browser library', () => checkBrowserLibrary(clone));

  for (const [name, source] of Object.entries({ archive, git: `git+file://${clone}` })) {
    await step(`install from ${name}`, () => {
      const app = install(join(scratch, name), source);
      checkSolves(app);
      checkGpu(app);
    });
    await step(`install from ${name} with --omit=optional`, () => {
      const app = install(join(scratch, `${name}-lean`), source, '--omit=optional');
      checkSolves(app);
      checkCpuOnly(app);
    });
  }
  await step('types, beside those of Node, the DOM and WebGPU', () => checkTypes(join(scratch, 'archive-lean')));
  await step('a Vite app, built and in development', () => checkViteApp(join(scratch, 'archive')));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
