import { expect, test } from "vitest";
import { openTaskFile } from "../../src/author/tasks/task-file.js";
import { loadScenarios } from "../../src/scenario/load.js";
import { saved } from "./support.js";

const [NFC, NFD] = ["caf\u00e9", "cafe\u0301"];
const task = (name: string, more = "") => `- { name: ${name}, prompt: Hello, expect: { calls: [] }${more} }\n`;
const load = (text: string) => loadScenarios([saved("tasks.yaml", text)]);

test("a task's name is one name however its accents are encoded", () => {
  expect(load(task(NFC) + task("other", `, paraphrase_of: ${NFD}`))).toMatchObject([{}, { cluster: NFC }]);
  expect(load(task(NFD))).toMatchObject([{ name: NFC, cluster: NFC }]);
  expect(() => load(task(NFC) + task(NFD))).toThrow("already used");
});

test("its hash stays the one that stored runs hold", () => {
  expect([NFC, NFD].map((name) => load(task(name))[0]?.hash.slice(0, 12))).toEqual(["8660d5ed718d", "27c3cb7e85f1"]);
});

test("a task that is replaced is found in its file", () => {
  const file = openTaskFile(saved("tasks.yaml", task(NFD) + task("other")), "");
  file.save([], [NFC]);
  expect(file.tasks().map(({ name }) => name)).toEqual(["other"]);
});
