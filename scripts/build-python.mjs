// Bundles the solver, as the Python package's server, into that package. python/setup.py runs this.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryPoints: ['src/cli/server/main.ts'],
  outfile: 'python/src/longstep/server.mjs',
  bundle: true,
  format: 'esm',
  target: 'es2022',
  platform: 'node',
  external: ['webgpu'],
  logLevel: 'warning',
});
