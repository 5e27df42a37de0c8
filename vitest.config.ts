import { defineConfig } from "vitest/config";

// Many tests start real processes, which a busy machine slows.
const patience = { testTimeout: 180_000, hookTimeout: 180_000 };
const REAL_MODEL = "test/real-model/**/*.test.ts";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { name: "quick", include: ["{test,examples}/**/*.test.ts"], exclude: [REAL_MODEL], ...patience } },
      // A model takes every core, so these go last and one at a time.
      {
        test: {
          name: "real-model",
          include: [REAL_MODEL],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
          ...patience,
        },
      },
    ],
  },
});
