import { randomInt } from "node:crypto";
import { canonicalJson } from "../../../base/hash.js";
import { countEach } from "../../../base/lists.js";
import { wordsOf } from "../../../base/words.js";
import type { Model } from "../../../model/types.js";
import { expectsNoCall, toolsAskedBy } from "../../../scenario/coverage.js";
import type { Task } from "../../../scenario/task.js";
import { shuffled } from "../../../scenario/world/random.js";
import type { OfferedTool, ToolDefinition } from "../../../tools/mcp/types.js";
import { propertiesOf } from "../../../tools/schema-forms.js";
import { freeName, openTaskFile, type TaskEntry } from "../task-file.js";
import type { Surroundings } from "./filters.js";
import { type Draft, draftsFor, questionDraft, vagueDraft } from "./requests.js";
import { needsText } from "./values.js";
import { type Ask, writerOver } from "./writer.js";

/** For `loadSettings`. A request is one sentence, so a longer reply only wastes time. */
export const WRITER_DEFAULTS = { maxOutputTokens: 160 };
const DEFAULT_PER_TOOL = 3;
/** The middle of 15% to 20% of all tasks. */
const NO_CALL_SHARE = 0.175;
/** Drafts for each task that is wanted, before a gap is left open. */
const DRAFTS_PER_TASK = 5;

/** Room for a look-up and a second try, but not for calling everything. */
const MAX_CALLS = 3;

const HEADER = `A model wrote the tasks marked written_by, from the tools' names and arguments. It saw no tool's description.
"calls: []" expects no call: the request needs no tool, or it lacks a value, which the model should ask for.
Read them, and correct or delete any that is unfair. tooltrial tasks generate keeps what is here, and fills the gaps.`;

export interface GenerateOptions {
  /** As a server lists them, or as a tool set offers them. */
  tools: (ToolDefinition & Partial<OfferedTool>)[];
  /** The caller opens and closes it. */
  model: Model;
  output: string;
  perTool?: number;
  seed?: number;
  signal?: AbortSignal;
  /** After each draft. It is in the file by then, unless it has a fault. */
  onDraft?(draft: { prompt: string; fault?: string; tool: string; done: number; total: number }): void;
}

export interface Generated {
  format: 1;
  model: string;
  kept: number;
  added: number;
  /** Of those added, how many expect no call. */
  addedWithoutCall: number;
  placeholdersReplaced: number;
  /** The drafts that were filtered out, by reason. */
  dropped: Record<string, number>;
  /** Without a tool, the gap is in the tasks that expect no call. */
  gaps: { tool?: string; missing: number }[];
  evaluatedTokens?: number;
}

interface Work {
  ask: Ask;
  seed: number;
  /** The tasks that are no placeholders. */
  tasks(): Task[];
  around(tool: ToolDefinition): Surroundings;
  /** Saves a draft that has no fault, and gives its name. */
  take(
    draft: Draft,
    tool: ToolDefinition,
    entry: Pick<TaskEntry, "name" | "paraphrase_of" | "expect">,
  ): string | undefined;
}

/** Fills the gaps of `output`, saving each task as it is written. Throws the signal's reason when that aborts. */
export async function generateTasks(options: GenerateOptions): Promise<Generated> {
  const { model, perTool = DEFAULT_PER_TOOL } = options;
  const tools = options.tools
    .filter((tool) => !tool.foreign)
    .map((tool) => ({ ...tool, name: tool.ownName ?? tool.name }));
  const file = openTaskFile(options.output, HEADER);
  const tasks = (): Task[] => file.tasks().filter((task) => !task.placeholder);
  const kept = tasks().length;
  // With a fixed seed, a second run would write again the very task that its owner has deleted.
  const seed = options.seed ?? (kept === 0 ? 1 : randomInt(2 ** 31));
  const writer = writerOver(model, seed, options.signal);
  const missingFor = ({ name }: ToolDefinition): number =>
    Math.max(0, perTool - tasks().filter((task) => isWrittenFor(task, name)).length);
  const missingWithCall = (): number => tools.reduce((sum, tool) => sum + missingFor(tool), 0);

  const faults: string[] = [];
  const counts = { added: 0, addedWithoutCall: 0, placeholdersReplaced: 0 };
  const total = missingWithCall() + missingWithoutCall(tasks(), missingWithCall());
  const work: Work = {
    ask: writer.ask,
    seed,
    tasks,
    around: (tool) => ({ tool, tools, prompts: tasks().map(({ prompt }) => prompt) }),
    take({ prompt, fault }, tool, { name: stem, paraphrase_of, expect }) {
      let name: string | undefined;
      if (fault === undefined) {
        const isCall = expect.calls?.length !== 0;
        const replaced = file
          .tasks()
          .filter((task) => task.placeholder && (isCall ? toolsAskedBy(task).includes(tool.name) : expectsNoCall(task)))
          .map((task) => task.name);
        name = freeName(
          stem,
          new Set(file.tasks().flatMap((task) => (replaced.includes(task.name) ? [] : [task.name, task.cluster]))),
        );
        file.save([{ name, paraphrase_of, written_by: model.identity.name, prompt, expect }], replaced);
        counts.added++;
        counts.addedWithoutCall += Number(!isCall);
        counts.placeholdersReplaced += replaced.length;
      } else faults.push(fault);
      options.onDraft?.({ prompt, fault, tool: tool.name, done: counts.added, total });
      return name;
    },
  };

  for (const [index, tool] of tools.entries()) await writeForTool(tool, missingFor(tool), index, work);
  await writeWithoutCall(tools, work);
  const gaps = [
    ...tools.map((tool) => ({ tool: tool.name, missing: missingFor(tool) })),
    { missing: missingWithoutCall(tasks()) },
  ];
  return {
    format: 1,
    model: model.identity.name,
    kept,
    ...counts,
    dropped: Object.fromEntries(countEach(faults)),
    gaps: gaps.filter(({ missing }) => missing > 0),
    evaluatedTokens: writer.evaluatedTokens(),
  };
}

/** The other tools under `first` are only allowed, so they still need tasks of their own. */
function isWrittenFor({ expect }: Task, tool: string): boolean {
  return expect.calls?.some(({ names }) => names.includes(tool)) ?? expect.first?.[0] === tool;
}

/** A model that heeds "Deprecated: use X" is right. */
function expectationOf(draft: Draft, { tool, tools }: Surroundings): TaskEntry["expect"] {
  const [notice = ""] = /\bdeprecated\b.*/is.exec(tool.description ?? "") ?? [];
  const named = notice.match(/[\w-]+(\.[\w-]+)*/g) ?? [];
  const successors = tools
    .map(({ name }) => name)
    .filter((name) => name !== tool.name && named.some((word) => word === name));
  if (successors.length > 0) return { first: [tool.name, ...successors], max_calls: MAX_CALLS };
  // A schema may require an argument that it never declares, which no task may expect.
  const declared = Object.entries(draft.matchers ?? {}).filter(([key]) => propertiesOf(tool.inputSchema).has(key));
  return { calls: [{ tool: tool.name, arguments: Object.fromEntries(declared) }], max_calls: MAX_CALLS };
}

function missingWithoutCall(tasks: Task[], toCome = 0): number {
  const held = tasks.filter(expectsNoCall).length;
  const others = tasks.length - held + toCome;
  return Math.max(0, Math.round((others * NO_CALL_SHARE) / (1 - NO_CALL_SHARE)) - held);
}

async function writeForTool(tool: ToolDefinition, wanted: number, index: number, work: Work): Promise<void> {
  const drafts = draftsFor(tool, work.ask, () => work.around(tool), index + work.seed);
  // Requests for one and the same call are paraphrases, which count as one in a comparison.
  const originals = new Map<string, string>();
  for (const task of work.tasks()) {
    const [call, second] = task.expect.calls ?? [];
    if (call?.tool === tool.name && !second && !call.arguments && !needsText(tool)) originals.set("{}", task.cluster);
  }
  for (let left = wanted * DRAFTS_PER_TASK, missing = wanted; left > 0 && missing > 0; left--) {
    const { value: draft } = await drafts.next();
    const call = canonicalJson(draft.args);
    const expect = expectationOf(draft, work.around(tool));
    const name = work.take(draft, tool, { name: slugOf(tool), paraphrase_of: originals.get(call), expect });
    if (name === undefined) continue;
    missing--;
    if (!originals.has(call)) originals.set(call, name);
  }
}

/** By turns, a question that needs no tool and a request that lacks a value. */
async function writeWithoutCall(tools: ToolDefinition[], work: Work): Promise<void> {
  const subjects = shuffled(work.seed, tools);
  const needy = subjects.filter(needsText).reverse();
  const most = missingWithoutCall(work.tasks()) * DRAFTS_PER_TASK;
  for (let turn = 0; turn < most && missingWithoutCall(work.tasks()) > 0; turn++) {
    const vague = turn % 2 === 1 ? needy[(turn >> 1) % needy.length] : undefined;
    const tool = vague ?? subjects[(turn >> 1) % subjects.length];
    if (tool === undefined) return;
    const around = work.around(tool);
    const draft = await (vague ? vagueDraft(work.ask, around, turn >> 1) : questionDraft(work.ask, around));
    work.take(draft, tool, { name: vague ? `${slugOf(tool)}-lacks-value` : "needs-no-tool", expect: { calls: [] } });
  }
}

function slugOf({ name }: ToolDefinition): string {
  return wordsOf(name).join("-") || "task";
}
