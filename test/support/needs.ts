/**
 * Whether tests that need something from outside can run. They skip aloud, and never under `.ci/run`.
 * Use it as `describe.runIf(needs("Redis", path))`.
 */
export function needs(what: string, present: unknown) {
  if (present) return true;
  if (process.env.TEST_NO_SKIPS) throw new Error(`These tests need ${what}, and may not skip here.`);
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return false;
}
