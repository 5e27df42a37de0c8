import { expect, test } from "vitest";
import { tempFolder, tooltrial, writeFiles } from "../../support/cli.js";
import { SNAPSHOT } from "./support.js";

const TASKS = `
- { name: echo, prompt: Look through the WHOLE catalogue for Dune, expect: { calls: [{ tool: find_book, arguments: { title: Dune } }] } }
- { name: plain, prompt: Is Emma in?, expect: { calls: [{ tool: find_book }] } }
- { name: named, prompt: Call listLoans, expect: { first: list_loans } }
- { name: again, prompt: is emma in?, expect: { calls: [] } }
- { name: todo, placeholder: true, prompt: Extends a loan by three, expect: { calls: [{ tool: renew_loan }] } }
- { name: forbids, prompt: No room please, expect: { never: [reserve_room] } }
`;

const check = (tasks, ...flags) =>
  tooltrial(["tasks", "check", "tasks.yaml", "--toolset", "library.json", ...flags], {
    cwd: writeFiles(tempFolder(), { ...SNAPSHOT, "tasks.yaml": tasks }),
  });

test("coverage and echo, in which neither a placeholder nor a forbidden tool counts", async () => {
  const review = JSON.parse((await check(TASKS, "--format", "json")).stdout);
  expect(review).toMatchObject({
    tasks: 5,
    placeholders: 1,
    withCall: 3,
    withoutCall: 1,
    uncovered: ["renew_loan", "reserve_room"],
    echoes: [{ task: "echo", tool: "find_book", words: "through the whole catalogue" }],
    named: ["named"],
    repeats: [["plain", "again"]],
  });
  expect(review.tools[0]).toEqual({
    name: "find_book",
    tasks: 2,
    arguments: 2,
    argumentsTested: 1,
    echoes: 1,
    named: 0,
  });
  const { stdout } = await check(TASKS);
  expect(stdout).toContain("its description: 1 of 3 (33%)");
  expect(stdout).toContain("No task asks for renew_loan, reserve_room.");
});

test("a task that a run would refuse is refused here", async () => {
  expect(await check(TASKS.replace("title:", "titel:"))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "title"'),
  });
});
