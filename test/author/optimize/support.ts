import { join } from "node:path";
import { vi } from "vitest";
import { optimize } from "../../../src/author/optimize/optimize.js";
import type { OptimizeOptions } from "../../../src/author/optimize/options.js";
import { openProber } from "../../../src/model/probe/open.js";
import { loadOneToolset } from "../../../src/run/one-toolset.js";
import { loadProbeSettings, type Measure } from "../../../src/run/probe/settings.js";
import { openToolset } from "../../../src/tools/open.js";
import { tempFolder, writeFiles } from "../../support/cli.js";
import { fakeProber, type Script } from "../../support/fake-prober.js";
import { byTopic, deskTasks, goodWriter } from "./desk.js";

interface Case extends Partial<OptimizeOptions> {
  tools: object[];
  tasks?: object[];
  /** More keys of the tool set. */
  toolset?: object;
  script?: Script;
  write?(prompt: string): string;
  by?: Measure;
  /** With it, the response cache is on. */
  folder?: string;
  signal?: AbortSignal;
}

export async function offerIn(file: string) {
  return openToolset(loadOneToolset(file), { toolTimeoutMs: 1000 });
}

/** The whole command, over a model in memory. The test's file must mock `model/probe/open.js`. */
export async function optimizing({ tools, tasks = deskTasks(), script = byTopic, write = goodWriter, ...given }: Case) {
  const folder = writeFiles(given.folder ?? tempFolder(), {
    "desk.snapshot.json": JSON.stringify({ tools }),
    "desk.json": JSON.stringify({ name: "desk", snapshot: "desk.snapshot.json", ...given.toolset }),
    "tasks.json": JSON.stringify(tasks),
  });
  const [reference, output] = [join(folder, "desk.json"), join(folder, "out", "better.yaml")];
  const prober = fakeProber(script);
  vi.mocked(openProber).mockResolvedValue(prober);
  const asked: string[] = [];
  const chat = ({ messages }: { messages: { text: string }[] }) => {
    const prompt = messages.map(({ text }) => text).join("\n");
    const text = write(prompt);
    asked.push(prompt);
    return { text, usage: { prompt: prober.countTokens(prompt), output: prober.countTokens(text) } };
  };
  const settings = loadProbeSettings(
    { toolsets: reference, scenarios: join(folder, "tasks.json"), model: "fake", by: given.by },
    {
      cache: !!given.folder,
      cacheDir: join(folder, "cache"),
      signal: given.signal,
      customModels: new Map([["fake", { name: "fake", chat }]]),
    },
  );
  const said: string[] = [];
  const say = (text: string) => said.push(text);
  const report = await optimize(reference, settings, { output, ...given, warn: say, say });
  return { report, reference, output, folder, prober, asked, said: said.join("\n"), settings };
}
