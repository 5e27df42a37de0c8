import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { type Recording, readRecording, replayedModel } from "../../src/cli/demo/recording.js";
import { demoSettings, recordedSettings } from "../../src/cli/demo/settings.js";
import { runTrial } from "../../src/run/run.js";
import { closedLater, QWEN } from "../model/support.js";
import { tempFolder, writeFiles } from "../support/cli.js";
import { fakeOllama } from "../support/fake-ollama.js";

const SUBMIT = JSON.stringify({ name: "submit_diagnosis", arguments: { diagnosis: "No idea." } });

function replay(recording: Recording) {
  const settings = recordedSettings(demoSettings({ out: join(tempFolder(), "run") }));
  return runTrial(settings, { models: [replayedModel(recording, settings)] });
}

test("the script asks only for the replies that a recording lacks, and a replay notices one that is missing", async () => {
  let asked = 0;
  const answer = () => {
    asked++;
    return SUBMIT;
  };
  const ollama = closedLater(await fakeOllama(answer, { models: [QWEN] }));
  const file = join(tempFolder(), "recording.json");
  const record = () =>
    promisify(execFile)(process.execPath, ["scripts/record-demo.mjs", `ollama:${QWEN}`, file], {
      env: { OLLAMA_HOST: ollama.url, TOOLTRIAL_CACHE_DIR: tempFolder() },
    });

  await record();
  const whole = readRecording(file);
  const [[lost] = [""], ...kept] = Object.entries(whole.replies);
  expect(asked).toBe(kept.length + 1);
  expect((await replay(whole)).errors).toBe(0);

  const stale = { ...whole, replies: { ...Object.fromEntries(kept), unused: whole.replies[lost] } };
  writeFileSync(file, JSON.stringify(stale));
  await expect(replay(readRecording(file))).rejects.toThrow(/recording is out of date.*--model/);

  asked = 0;
  await record();
  expect(asked).toBe(1);
  expect(Object.keys(readRecording(file).replies).sort()).toEqual(Object.keys(whole.replies).sort());
  expect(readFileSync(file, "utf8")).not.toContain(ollama.url);
});

test.each(["", '{"format": 2}', '{"format": 1, "replies": {'])("the recording %j is refused by name", (text) => {
  const file = join(writeFiles(tempFolder(), { "recording.json": text }), "recording.json");
  expect(() => readRecording(file)).toThrow(/recording\.json: is damaged, or in another version's format/);
});
