import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["packages/*/src/**/*.test.ts", "test/**/*.test.ts"],
    setupFiles: ["test/support/setup.js"],
    reporters: ["default", "./test/support/reporter.js"],
    testTimeout: 60_000,
    chaiConfig: { truncateThreshold: 0 },
    hookTimeout: 60_000,
  },
});
