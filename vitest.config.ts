import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/gpu.ts'],
    setupFiles: ['test/support/strict-scratch.ts'],
    // Dawn is a native addon, which is not safe in worker threads.
    pool: 'forks',
    // Most tests run on one thread or wait for a child, so no core is held back.
    maxWorkers: '100%',
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
