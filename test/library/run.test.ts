import { trace } from "@opentelemetry/api";
import { expect, onTestFinished, test } from "vitest";
import { report, run } from "../../src/index.js";
import { episodesIn } from "../run/support.js";
import { tempFolder } from "../support/cli.js";

const options = () => ({ model: "reference", scenarios: "heap-leak", seeds: 1, out: tempFolder() });

test("run gives the summary that report reads back", async () => {
  const { folder, errors, summary } = await run(options());
  expect(errors).toBe(0);
  expect(summary.arms.map(({ toolset, episodes }) => [toolset, episodes])).toEqual([
    ["naive", 1],
    ["compact", 1],
  ]);
  expect(await report(folder)).toEqual(summary);
});

test("a wrong option is an InputError", async () => {
  await expect(run({ ...options(), seeds: 0 })).rejects.toMatchObject({ name: "InputError" });
});

test("a tracer gets a span for the episode, and inside it one for each model call and tool call", async () => {
  const ended = [];
  const startSpan = (name, _options, context) => {
    const span = { name, parent: trace.getSpan(context)?.name, isRecording: () => true, setAttributes: () => {} };
    return { ...span, end: () => ended.push(span) };
  };
  trace.setGlobalTracerProvider({ getTracer: () => ({ startSpan }) });
  onTestFinished(() => trace.disable());

  const { folder } = await run({ ...options(), toolsets: "compact" });
  const [{ steps, calls }] = episodesIn(folder);
  const inside = (kind) => ended.filter(({ name, parent }) => parent === "episode" && name.startsWith(kind));
  expect(inside("chat reference")).toHaveLength(steps + 1);
  expect(inside("execute_tool").map(({ name }) => name)).toEqual(calls.map(({ tool }) => `execute_tool ${tool}`));
  expect(ended.at(-1).name).toBe("episode");
});
