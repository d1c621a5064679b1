import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["packages/*/src/**/*.test.ts", "test/**/*.test.ts"],
    setupFiles: ["test/support/setup.js"],
    reporters: ["default", "./test/support/reporter.js"],
    // Much of the time is spent waiting for servers and disks, so no core is kept in reserve.
    maxWorkers: "100%",
    testTimeout: 60_000,
    chaiConfig: { truncateThreshold: 0 },
    hookTimeout: 60_000,
  },
});
