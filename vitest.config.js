import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Test files share a process, and so its warm workers.
    isolate: false,
    // No result may depend on the machine's zone.
    env: { TZ: 'Pacific/Chatham' },
  },
});
