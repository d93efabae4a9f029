// Builds sandbox.html: the frame in which the editor's code runs, as one file whose policy lets it load nothing else.
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, build } from 'esbuild';
import type { Plugin } from 'vite';

const pathOf = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

async function bundle(entry: string, options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({
    ...options,
    entryPoints: [pathOf(entry)],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    // Names stay, since they show in errors and in printed objects.
    minifyWhitespace: true,
    write: false,
  });
  return outputFiles[0].text;
}

async function render(): Promise<string> {
  const program = await bundle('src/sandbox/worker.ts', {
    plugins: [
      {
        name: 'engine',
        setup: ({ onResolve }) => onResolve({ filter: /^#engine$/ }, () => ({ path: pathOf('src/sandbox/engine.ts') })),
      },
    ],
  });
  const script = await bundle('src/sandbox/frame.ts', { define: { SANDBOX_PROGRAM: JSON.stringify(program) } });
  const hash = createHash('sha256').update(script).digest('base64');
  // The worker inherits this policy, and so does any worker that it starts.
  const policy = `default-src 'none'; script-src 'sha256-${hash}' blob: 'wasm-unsafe-eval'; worker-src blob:`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8" />
<meta http-equiv="Content-Security-Policy" content="${policy}" />
<title>longstep's sandbox</title>
<script>${script}</script>
</html>
`;
}

export function sandbox(): Plugin {
  return {
    name: 'sandbox',
    async generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'sandbox.html', source: await render() });
    },
  };
}
