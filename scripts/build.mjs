// Builds dist/: the library and the commands for Node, the library for browsers, and the declarations.
import { execFile } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const LIBRARY = { index: 'src/index.ts', model: 'src/model/index.ts' };
const COMMANDS = { longstep: 'src/cli/main.ts', 'longstep-csdp': 'src/cli/csdp/main.ts' };
const COMMON = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };

async function buildForNode() {
  const options = { ...COMMON, platform: 'node', outdir: 'dist/node', packages: 'external' };
  await build({ ...options, entryPoints: LIBRARY, splitting: true, chunkNames: 'chunks/[name]-[hash]' });
  // A command or a thread starts sooner from one file than from many.
  await build({ ...options, entryPoints: { ...COMMANDS, 'solver-thread': 'src/engine/node/thread.ts' } });
  for (const name of Object.keys(COMMANDS)) chmodSync(`dist/node/${name}.js`, 0o755);
}

/** The solver is in the browser library once only: as the text of the worker's program. */
async function buildForBrowsers() {
  const options = { ...COMMON, platform: 'browser', minify: true };
  const worker = await build({
    ...options,
    entryPoints: ['src/engine/browser/worker.ts'],
    format: 'iife',
    write: false,
  });
  await build({
    ...options,
    entryPoints: LIBRARY,
    outdir: 'dist/browser',
    splitting: true,
    chunkNames: 'shared-[hash]',
    define: { WORKER_PROGRAM: JSON.stringify(worker.outputFiles[0].text) },
  });
}

async function buildDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  await promisify(execFile)(process.execPath, [tsc, '--project', 'tsconfig.build.json']);
  // `#engine` leads to sources, which are not published. Both engines have the same signatures.
  const index = 'dist/types/index.d.ts';
  writeFileSync(index, readFileSync(index, 'utf8').replace("'#engine'", "'./engine/local.js'"));
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([buildForNode(), buildForBrowsers(), buildDeclarations()]);
