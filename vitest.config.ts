import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    // Many tests start real processes, which a busy machine slows.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
