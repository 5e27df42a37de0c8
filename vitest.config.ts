import { defineConfig } from "vitest/config";

// Many tests start real processes, which a busy machine slows.
const patience = { testTimeout: 180_000, hookTimeout: 180_000 };
const REAL_MODEL = "test/real-model/**/*.test.ts";
/** Quick, and all in one process. */
const UNIT = [
  "layout",
  "{base,library}/**/*",
  "scenario/{files,library,pasted*,task-names}",
  "tools/simulated/*",
  "model/{cache,call-forms,first-call,in-process,near-misses,parser,prompted,sampler,tokenizer,probe/*}",
  "episode/{agent/*,probe/*,score/*,fit-task}",
  "run/context",
  "compare/{gate/coverage,gate/message,gate/procedure,probe/edits}",
  "author/{inspect/rules,optimize/edits,optimize/schema-noise}",
].map((name) => `test/${name}.test.ts`);

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { name: "unit", include: UNIT, ...patience } },
      {
        test: {
          name: "integration",
          include: ["{test,examples}/**/*.test.ts"],
          exclude: [...UNIT, REAL_MODEL],
          ...patience,
        },
      },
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
