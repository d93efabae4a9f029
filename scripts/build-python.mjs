// Bundles the solver, as the Python package's server, into that package. python/setup.py runs this.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
  entryPoints: ['src/cli/server/main.ts'],
  outfile: 'python/src/longstep/server.cjs',
  bundle: true,
  // Node starts this sooner than a module, for which it would load all that its own modules export.
  format: 'cjs',
  define: { 'import.meta.url': '__filename' },
  target: 'es2022',
  platform: 'node',
  external: ['webgpu'],
  logLevel: 'warning',
});
