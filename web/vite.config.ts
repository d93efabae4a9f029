import { defineConfig } from 'vite';
import { manual } from './manual.js';
import { sandbox } from './sandbox.js';

export default defineConfig({
  // Relative addresses, so that the built page can be served from any folder.
  base: './',
  plugins: [manual(), sandbox()],
  build: { assetsInlineLimit: 0, rolldownOptions: { checks: { bundlerTimings: false } } },
  preview: {
    // Cross-origin isolation, which threads need.
    headers: { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' },
  },
});
