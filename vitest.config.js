import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    globalSetup: 'test/support/programs.js',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Test files share a process, and so its warm workers.
    isolate: false,
    // Much of a test's time is spent waiting for a thread or a process to start.
    maxWorkers: 2,
    // No result may depend on the machine's zone.
    env: { TZ: 'Pacific/Chatham' },
  },
});
