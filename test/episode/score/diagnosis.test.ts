import { expect, test } from "vitest";
import { call, converseBy, scoreBy } from "../../support/scripted.js";

const truth = {
  options: ["disk_full", "oom"].map((id) => ({ id, label: id })),
  answer: "disk_full",
  server: { id: "srv-17", name: "db-1" },
  needsEvidence: true,
};
const right = '{"cause": "disk_full", "server": "db-1"}';
const submit = [call("submit_diagnosis")];

async function judged(replies, against = truth) {
  const { conversation, tools } = await converseBy(replies, {
    style: "investigation",
    closing: { prompt: "Go.", truth: against },
    result: (_name, { path }) => ({ report: { evidence: path === "logs" ? ["e1"] : [], resolved: [] } }),
  });
  return scoreBy(conversation, tools, { closing: against });
}
const afterEvidence = (answer) => judged([[call("read")], [call("read", { path: "logs" })], submit, answer]);

test.each([
  right,
  '{"cause": "DISK_FULL", "server": "srv-17"}',
  '{"cause": "disk_full", "server": "db-1 (srv-17)"}',
  `I think:\n\`\`\`json\n${right}\n\`\`\``,
])("solved: %s", async (answer) => {
  expect(await afterEvidence(answer)).toMatchObject({ solved: true, lucky: false, evidenceStep: 2 });
});

test.each([
  '{"cause": "oom", "server": "db-1"}',
  '{"cause": "disk_full", "server": "db-10"}',
  '{"cause": "disk_full", "server": "db-1, db-2"}',
  '{"cause": "disk_full"}',
  `${right} or {"cause": "oom", "server": "db-1"}`,
  "disk_full on db-1",
  "null",
])("not solved: %s", async (answer) => {
  expect(await afterEvidence(answer)).toMatchObject({ solved: false, lucky: false, evidenceStep: 2 });
});

test("a right answer without evidence is lucky", async () => {
  expect(await judged([[call("read")], submit, right])).toMatchObject({
    solved: false,
    lucky: true,
    evidenceStep: null,
  });
});

test("evidence in a prompt that overflowed was never shown", async () => {
  const judgement = await judged([[call("read", { path: "logs" })], { stop: "context_overflow" }]);
  expect(judgement).toMatchObject({ solved: false, lucky: false, evidenceStep: null });
});

test("a question that needs no tool is solved only without one", async () => {
  const question = { ...truth, server: undefined, needsEvidence: false };
  const answer = '{"answer": "disk_full"}';
  expect((await judged([submit, answer], question)).solved).toBe(true);
  expect((await judged([[call("read")], submit, answer], question)).solved).toBe(false);
});
