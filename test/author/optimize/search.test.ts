import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { renderMarkdown, renderText } from "../../../src/author/optimize/render.js";
import { countOffer } from "../../../src/model/definition-tokens.js";
import { openProber } from "../../../src/model/probe/open.js";
import { runProbes } from "../../../src/run/probe/run.js";
import { tempFolder } from "../../support/cli.js";
import { callText, fakeProber, type Script } from "../../support/fake-prober.js";
import {
  byTopic,
  deskTasks,
  deskTools,
  FILLER,
  listedIn,
  namesTopic,
  noiseOf,
  pulledBy,
  TOPICS,
  toolOf,
} from "./desk.js";
import { offerIn, optimizing } from "./support.js";

vi.mock("../../../src/model/probe/open.js");

type Run = Awaited<ReturnType<typeof optimizing>>;

const wordy = deskTools((topic) => `Looks up one ${topic}. ${FILLER.replace("front", topic.toUpperCase())}`);
const vague = deskTools(() => "Handles a thing.");
const descriptions = async ({ output }: Run) => (await offerIn(output)).tools.map(({ description }) => description);
const untested = (output: string) => output.replace(".yaml", ".untested.yaml");

/** The requests that were asked before the sealed test, which begins with a request not seen before. */
function searched({ prober }: Run) {
  const prompts = prober.prompts.map((messages) => messages.at(-1)?.text ?? "");
  return new Set(prompts.slice(0, prompts.indexOf(prompts[0] as string, 1)));
}

/** In probes of the whole suite, each counted by the model itself. */
async function costOf({ report, settings }: Run, script: Script) {
  const prober = fakeProber(script);
  vi.mocked(openProber).mockResolvedValue(prober);
  await runProbes({ ...settings, out: tempFolder() });
  return report.evaluatedTokens / prober.usage.evaluatedTokens;
}

describe("--goal tokens", () => {
  test("cuts what the model can do without, and restores what one tool needs", async () => {
    const tools = wordy.with(
      2,
      toolOf("desk_2", `Looks up a booking. ${FILLER} It finds a meeting. It is quick at that.`),
    );
    const run = await optimizing({ tools });
    const { report, output } = run;
    expect(await descriptions(run)).toEqual([
      "Looks up one invoice.",
      "Looks up one parcel.",
      "Looks up a booking. It finds a meeting.",
      "Looks up one printer.",
    ]);
    expect(report).toMatchObject({ improved: true, sealed: { tasks: 14, difference: expect.closeTo(0, 3) } });
    expect(report.trials.some(({ kept }) => !kept)).toBe(true);
    expect(countOffer(await offerIn(output)).tokens).toBe(report.tokens.after);
    expect(report.edits.reduce((sum, { tokens }) => sum + tokens, report.tokens.before)).toBe(report.tokens.after);
    expect(existsSync(untested(output))).toBe(false);
    expect(readFileSync(report.files.plot as string, "utf8").match(/<circle/g)).toHaveLength(report.trials.length);
    expect(renderText(report)).toMatch(/cut from id: "The number that identifies.* +-\d+ +0\.0\n/);
    expect(renderMarkdown(report)).toContain("better.svg)");
  });

  test("the file offers exactly what the sealed test measured, over a parent's overrides and neighbours", async () => {
    const override = { desk_0: { name: "bills", arguments: { id: { description: "Of the bill. It is on top." } } } };
    const run = await optimizing({
      tools: wordy,
      toolset: { override, instructions: "Be brief.", beside: ["desk.snapshot.json"] },
    });
    const { tools, instructions } = await offerIn(run.output);
    const system = run.prober.prompts.at(-1)?.[0]?.text ?? "";
    expect(JSON.stringify(listedIn(system).toReversed())).toBe(
      JSON.stringify(
        tools.map(({ name, description, inputSchema }) => ({ name, description, parameters: inputSchema })),
      ),
    );
    expect(system).toContain(instructions);
    expect(tools.slice(4).map(({ inputSchema }) => inputSchema)).toEqual(wordy.map(({ inputSchema }) => inputSchema));
  });

  test("a cut is kept that does as well as the original, though the cleaned schemas alone did better", async () => {
    const script = pulledBy((tool, { prompt, system }) => {
      const isLucky = system.includes("relied") && !system.includes("$schema");
      return !namesTopic(tool, prompt) ? 1 : isLucky ? 60 : 12;
    });
    const run = await optimizing({ tools: wordy, by: "choice", script });
    expect(await descriptions(run)).toEqual(TOPICS.map((topic) => `Looks up one ${topic}.`));
  });

  test("an argument's description stays where the right value depends on it", async () => {
    const script: Script = (seen) => {
      const isTold = listedIn(seen.system).find(({ name }) => name === "desk_1")?.parameters.properties.id?.description;
      const { [callText("desk_1", { id: "7" })]: pull = 0, ...others } = byTopic(seen);
      return { ...others, [callText("desk_1", { id: isTold ? "7" : "8" })]: pull };
    };
    const { tools } = await offerIn((await optimizing({ tools: wordy, script })).output);
    expect(tools.map(({ inputSchema }) => JSON.stringify(inputSchema).includes("identifies"))).toEqual([
      false,
      true,
      false,
      false,
    ]);
  });

  test("leaves the wording of a tool that is pinned, uncovered, asked for once, or never found", async () => {
    const tools = [...wordy, ...["spare", "rare", "hidden"].map((name) => toolOf(name, `Does little. ${FILLER}`))];
    const asking = (tool: string, name: string) => ({
      name,
      prompt: `Where is invoice ${name}?`,
      expect: { calls: [{ tool }] },
    });
    const tasks = [...deskTasks(), asking("rare", "a"), asking("hidden", "b"), asking("hidden", "c")];
    const run = await optimizing({ tools, tasks, pin: ["desk_0", "PARCEL desk"] });
    expect((await descriptions(run)).map((text, index) => text === tools[index]?.description)).toEqual([
      true,
      true,
      false,
      false,
      true,
      true,
      true,
    ]);
    expect(Object.fromEntries(run.report.untouched.map(({ tool, reason }) => [tool, reason]))).toEqual({
      desk_0: "pinned",
      spare: "uncovered",
      rare: "thin",
      hidden: "unsolved",
    });
  });

  test.each([
    ["on sealed requests", (seen: Set<string>, prompt: string) => !seen.has(prompt), "it lost more than 2 points"],
    [
      "in the second order",
      (_: Set<string>, __: string, system: string) => listedIn(system)[0]?.name === "desk_3",
      "it lost more than",
    ],
  ])("a cut that harms only %s is not written", async (_, isHarmed, reason) => {
    const seen = searched(await optimizing({ tools: wordy, by: "choice" }));
    const script = pulledBy((tool, { prompt, system }) => {
      const isLost = !tool.description.includes("many years") && isHarmed(seen, prompt, system);
      return namesTopic(tool, prompt) && !isLost ? 60 : 1;
    });
    const run = await optimizing({ tools: wordy, script, by: "choice" });
    expect(run.report.rejected?.reason).toContain(reason);
    expect(run.report.edits.map(({ kind }) => kind)).toEqual(["schema", "schema", "schema", "schema"]);
    expect(run.report.sealed).toMatchObject({ tasks: 14, difference: expect.closeTo(0, 3) });
    expect(await descriptions(run)).toEqual(wordy.map(({ description }) => description));
  });

  test("with too few requests it says so, and asks no model", async () => {
    const tasks = deskTasks().map((task) =>
      /-[2-5]$/.test(task.name) ? { ...task, paraphrase_of: task.name.replace(/\d$/, "0") } : task,
    );
    const { report, prober, said } = await optimizing({ tools: wordy, tasks });
    expect(said).toContain("Too few tasks: 10 requests");
    expect(prober.prompts).toEqual([]);
    expect(report).toMatchObject({
      improved: true,
      sealed: { tasks: 0 },
      message: expect.stringContaining("No model has tested"),
    });
  });
});

describe("--goal success", () => {
  test("wins back vague descriptions, and the writer sees no sealed request", async () => {
    const run = await optimizing({ tools: vague, goal: "success" });
    expect(await descriptions(run)).toEqual(TOPICS.map((topic) => `Looks up one ${topic}.`));
    expect(run.report.sealed.low).toBeGreaterThan(0.3);
    const seen = searched(run);
    const shown = deskTasks().filter(({ prompt }) => run.asked.join().includes(prompt));
    expect(seen.size).toBe(14);
    expect(shown.length).toBeGreaterThan(8);
    expect(shown.filter(({ prompt }) => !seen.has(prompt))).toEqual([]);
  });

  test("a gain on the search requests alone is no improvement", async () => {
    const seen = searched(await optimizing({ tools: vague, goal: "success", by: "choice" }));
    const script = pulledBy((tool, { prompt }) => (seen.has(prompt) && namesTopic(tool, prompt) ? 60 : 1));
    const { report, output } = await optimizing({ tools: vague, goal: "success", by: "choice", script });
    expect(report).toMatchObject({ improved: false, edits: [], rejected: { reason: "it showed no clear gain" } });
    expect([output, untested(output)].filter(existsSync)).toEqual([]);
  });

  test("a description that also draws small talk is dropped", async () => {
    const script = pulledBy((tool, { prompt }) =>
      namesTopic(tool, prompt) || (tool.description.includes("Looks") && prompt.startsWith("Hello")) ? 60 : 1,
    );
    const { report } = await optimizing({ tools: vague, goal: "success", by: "choice", script });
    expect(Math.max(...report.trials.map(({ score }) => score))).toBeGreaterThan((report.trials[0]?.score ?? 1) + 0.2);
    expect(report).toMatchObject({ improved: false, message: expect.stringContaining("No edit held") });
  });

  test("a tool that loses only by its place in the list is not rewritten", async () => {
    const script = pulledBy((tool, { prompt, index }) => (!namesTopic(tool, prompt) ? 0.1 : index === 0 ? 2 : 200));
    const { report, asked } = await optimizing({ tools: wordy, goal: "success", by: "choice", script });
    expect(report.trials[0]?.score).toBeLessThan(0.92);
    expect(asked).toEqual([]);
  });

  test("keeps a warning and the token cap, and renames only when allowed", async () => {
    const tools = vague.with(0, toolOf("desk_0", "Handles a thing. This cannot be undone."));
    const write = (prompt: string) => {
      const topic = /right tool for:\n- Where is (\w+)/.exec(prompt)?.[1];
      return JSON.stringify({
        name: `find_${topic}`,
        description: `Looks up one ${topic} by its number, in the register`,
      });
    };
    const named = async (more: object) =>
      (await offerIn((await optimizing({ tools, goal: "success", by: "choice", write, ...more })).output)).tools;
    const plain = await named({});
    expect(plain[0]).toMatchObject({
      name: "desk_0",
      description: expect.stringMatching(/register\. This cannot be undone\.$/),
    });
    expect((await named({ allowRenames: true })).map(({ name }) => name)).toEqual(
      TOPICS.map((topic) => `find_${topic}`),
    );
    const maxTokens = countOffer({ tools: plain }).tokens - 1;
    expect(countOffer({ tools: await named({ maxTokens }) }).tokens).toBeLessThanOrEqual(maxTokens);
  });

  // OPTIMIZE_NOISE_RUNS=400 measures the rate. So few runs only show that a search alone would be fooled.
  const runs = Number(process.env.OPTIMIZE_NOISE_RUNS ?? 20);
  test("on scores that are noise, at most 5% of runs claim an improvement", { timeout: runs * 10_000 }, async () => {
    const tally = { runs, fooledTheSearch: 0, claimed: 0 };
    for (let seed = 0; seed < runs; seed++) {
      const script = pulledBy(({ name }, { prompt, system }) => 0.1 + 4 * noiseOf(seed, name, prompt, system) ** 2);
      let drafts = 0;
      const write = () => `Does job number ${drafts++}.`;
      const tasks = deskTasks(3, `-${seed}`);
      const { report } = await optimizing({ tools: vague, tasks, goal: "success", by: "choice", script, write });
      tally.fooledTheSearch += Number(report.improved || report.rejected !== undefined);
      tally.claimed += Number(report.improved);
    }
    if (process.env.OPTIMIZE_NOISE_RUNS) console.log(tally);
    expect(tally.fooledTheSearch).toBeGreaterThan(runs / 4);
    expect(tally.claimed).toBeLessThanOrEqual(runs * 0.05);
  });
});

describe("limits", () => {
  test("calls with too many forms to follow end the search before it tries a cut", async () => {
    const flags = [..."abcdef"];
    const properties = Object.fromEntries([...flags, "id"].map((key) => [key, { type: "string" }]));
    const tools = wordy.map((tool) => ({ ...tool, inputSchema: { type: "object", properties } }));
    const forms = Array.from({ length: 2 ** flags.length }, (_, bits) => ({
      ...Object.fromEntries(flags.filter((_, bit) => (bits >> bit) & 1).map((key) => [key, "x"])),
      id: "7",
    }));
    const script: Script = ({ prompt }) => {
      const tool = TOPICS.findIndex((topic) => prompt.includes(topic));
      return Object.fromEntries(forms.map((form) => [callText(`desk_${tool}`, form), 1]));
    };
    const { report } = await optimizing({ tools, tasks: deskTasks(4).slice(0, 16), script });
    expect(report).toMatchObject({ improved: false, stopped: "unexplored", trials: [{ name: "original" }] });
    expect(report.notes.join()).toContain("--by choice");
  });

  const sentences = (count: number) =>
    Array.from({ length: count }, (_, index) => `It is the case that ${index} is a number.`).join(" ");
  // Every trial moves every score, so neither search ever runs out of things to try.
  const restless = pulledBy(
    (tool, { prompt, system }) => (namesTopic(tool, prompt) ? 6 : 1) * (0.1 + noiseOf(tool.name, prompt, system)),
  );

  test.each([
    ["tokens", "definitions", 3, 30],
    ["tokens", "tasks", 12, 4],
    ["success", "definitions", 3, 30],
    ["success", "tasks", 12, 0],
  ] as const)(
    "--goal %s costs at most 15 probes of the suite, where %s weigh most",
    async (goal, _, perTool, length) => {
      const tools = deskTools(
        (topic) => `Looks up one ${topic}. ${sentences(length).replaceAll("number", `${topic} code`)}`,
      );
      let drafts = 0;
      const write = (prompt: string) =>
        `Finds the ${/right tool for:\n- Where is (\w+)/.exec(prompt)?.[1]}, take ${drafts++}.`;
      const run = await optimizing({ tools, tasks: deskTasks(perTool), goal, script: restless, write });
      const cost = await costOf(run, restless);
      if (process.env.OPTIMIZE_NOISE_RUNS) console.log(goal, _, cost, run.report.stopped);
      expect(run.report.evaluatedTokens).toBeGreaterThanOrEqual(run.prober.usage.evaluatedTokens);
      expect(cost).toBeGreaterThan(5);
      expect(cost).toBeLessThanOrEqual(15);
    },
  );

  test("an interrupted search holds its best design, and resumes to the same result at no extra probes", async () => {
    const whole = await optimizing({ tools: vague, goal: "success", by: "choice" });
    const [folder, stop] = [tempFolder(), new AbortController()];
    const seen = searched(whole);
    const script: Script = (now) => {
      if (!seen.has(now.prompt)) stop.abort();
      return byTopic(now);
    };
    const given = { tools: vague, goal: "success", by: "choice", folder } as const;
    await expect(optimizing({ ...given, script, signal: stop.signal })).rejects.toThrow(/abort/i);
    expect((await offerIn(`${folder}/out/better.untested.yaml`)).tools[0]?.description).toBe("Looks up one invoice.");
    const resumed = await optimizing(given);
    expect(resumed.prober.prompts.filter((messages) => seen.has(messages.at(-1)?.text ?? ""))).toEqual([]);
    expect([resumed.report.edits, resumed.report.sealed]).toEqual([whole.report.edits, whole.report.sealed]);
  });

  test("when time runs out before the test, nothing is claimed", async () => {
    const { report, output } = await optimizing({ tools: vague, goal: "success", maxTime: 1 });
    expect(report).toMatchObject({ improved: false, stopped: "deadline", sealed: { tasks: 0 } });
    expect(existsSync(output)).toBe(false);
  });

  test("a design that failed its test is not left as untested when time then runs out", async () => {
    const seen = searched(await optimizing({ tools: wordy, by: "choice" }));
    const timer = new AbortController();
    const timeout = vi.spyOn(AbortSignal, "timeout").mockReturnValue(timer.signal);
    const script = pulledBy((tool, { prompt, system }) => {
      const [isSealed, isWhole] = [!seen.has(prompt), tool.description.includes("relied")];
      if (isSealed && isWhole && !system.includes("$schema")) timer.abort();
      return namesTopic(tool, prompt) && (isWhole || !isSealed) ? 60 : 1;
    });
    const { report, output } = await optimizing({ tools: wordy, by: "choice", script, maxTime: 3_600_000 });
    timeout.mockRestore();
    expect(report.message).toMatch(/failed the sealed test.*Time ran out before the safe edits were tested/);
    expect([existsSync(untested(output)), report.files.untested]).toEqual([false, undefined]);
  });

  test("the search ends early enough for the test to fit in the time", async () => {
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
    const script: Script = (seen) => {
      now += 1000;
      return restless(seen);
    };
    const tools = deskTools((topic) => `Looks up one ${topic}. ${sentences(8).replaceAll("number", `${topic} code`)}`);
    await optimizing({ tools, script, by: "choice", keepSchemas: true });
    const [start, maxTime] = [now, now * 0.6];
    const { report } = await optimizing({ tools, script, by: "choice", keepSchemas: true, maxTime });
    clock.mockRestore();
    expect(report).toMatchObject({ stopped: "time", sealed: { tasks: 14 } });
    expect(now - start).toBeLessThanOrEqual(maxTime);
  });
});
