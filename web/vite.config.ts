import { defineConfig } from 'vite';
import { manual } from './manual.js';
import { sandbox } from './sandbox.js';

export default defineConfig({
  // Relative addresses, so that the built page can be served from any folder.
  base: './',
  plugins: [manual(), sandbox()],
  // The editor's chunk is over the default limit, and is loaded on demand.
  build: { assetsInlineLimit: 0, chunkSizeWarningLimit: 800, rolldownOptions: { checks: { bundlerTimings: false } } },
  preview: {
    // Cross-origin isolation, which threads need.
    headers: { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' },
  },
});
