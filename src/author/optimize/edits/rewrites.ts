import { z } from "zod";
import { abridged, oneLine } from "../../../base/columns.js";
import { shareOf, worstWrongMove } from "../../../compare/probe/moves.js";
import type { Probe } from "../../../episode/probe/record.js";
import type { Message } from "../../../model/types.js";
import type { JsonObject, OfferedTool } from "../../../tools/mcp/types.js";
import { argumentsOf } from "../../inspect/arguments.js";
import type { Ask } from "../../tasks/generate/writer.js";
import { applyEdits, type Edit, withTool } from "../design.js";
import type { Improvements } from "../more-success.js";
import type { Protection } from "./protected.js";
import { type Draft, mayRename, rewriteFault } from "./rewrite-faults.js";
import { sentencesOf } from "./sentences.js";

const SHOWN = { requests: 4, others: 3, arguments: 6, characters: 200 };
/** A request that gives a tool less than this is no sign that the tool is mistaken for another. */
const LEAST_SHARE = 0.1;
/** A first attempt at a longer description replaces only its opening. */
const SHORT_DESCRIPTION = 3;

const draftSchema = z.object({ name: z.string().optional(), description: z.string() });

export interface RewriteOptions {
  ask: Ask;
  protection: Protection;
  allowRenames: boolean;
  /** Names that a tool cannot take, as the server has them. */
  taken: string[];
  onDraft?(tool: string, draft: string, fault?: string): void;
}

/** Has a writer describe a tool afresh, from the requests that it misses and those that it takes from others. */
export function rewriter({ ask, protection, allowRenames, taken, onDraft }: RewriteOptions): Improvements["propose"] {
  const seen = new Set<string>();
  return async (ownName, { design, probes, round, attempt }) => {
    const tool = design.tools.find((each) => each.ownName === ownName) as OfferedTool;
    const withRound = applyEdits(design, round);
    const renames = allowRenames && mayRename(tool, withRound);
    const reply = await ask(promptFor(tool, design.tools, probes, renames), answerSchema(renames));
    const { name = tool.name, description: written } = readDraft(reply ?? "");
    const draft = { name: renames ? name.trim() : tool.name, description: written.replace(/\s+/g, " ").trim() };
    const description = joinedWithKept(draft.description, tool, protection, attempt);
    const key = JSON.stringify([ownName, draft.name, description]);
    const isOld = seen.has(key) || (draft.name === tool.name && description === tool.description);
    // An edit of the same round may be dropped, so a name that it brings or takes away cannot be relied on.
    const lasting = design.tools.filter((each, index) => withRound.tools[index]?.name === each.name);
    const names = [...taken, ...[design, withRound].flatMap(({ tools }) => tools.map((each) => each.name))];
    const fault =
      reply === undefined
        ? "was cut short"
        : (rewriteFault(draft, { tool, lasting, names, requests: probes.map(({ prompt }) => prompt) }) ??
          (isOld ? "is nothing new" : undefined));
    seen.add(key);
    const after = draft.name === tool.name ? description : `${draft.name}: ${description}`;
    onDraft?.(ownName, after, fault);
    if (fault !== undefined) return undefined;
    return {
      kind: "rewrite",
      tools: [ownName],
      where: draft.name === tool.name ? "description" : "name and description",
      before: tool.description ?? "",
      after,
      apply: (now) => withTool(now, ownName, (each) => ({ ...each, name: draft.name, description })),
    } satisfies Edit;
  };
}

function joinedWithKept(opening: string, tool: OfferedTool, protection: Protection, attempt: number): string {
  const passage = { text: tool.description ?? "", argument: [] };
  const sentences = sentencesOf(passage.text);
  const keepsRest = attempt === 0 && sentences.length > SHORT_DESCRIPTION;
  const kept = sentences.filter(
    (sentence, index) =>
      (keepsRest && index > 0) ||
      (index === 0 ? protection.keepsOpening(sentence.trim(), tool) : protection.keeps(sentence.trim(), passage, tool)),
  );
  const rest = kept
    .filter((sentence) => !opening.includes(sentence.trim()))
    .join("")
    .trim();
  if (rest === "") return opening;
  return `${opening}${/[.!?]$/.test(opening) ? "" : "."}${rest.includes("\n") ? "\n\n" : " "}${rest}`;
}

function promptFor(tool: OfferedTool, tools: OfferedTool[], probes: Probe[], renames: boolean): Message[] {
  const { ownName } = tool;
  const short = (text: string): string => abridged(oneLine(text), SHOWN.characters);
  const own = probes
    .filter(({ acceptable }) => acceptable.includes(ownName))
    .sort((a, b) => a.choice.low - b.choice.low);
  const stolen = probes
    .filter((probe) => !probe.acceptable.includes(ownName) && shareOf(probe, ownName) >= LEAST_SHARE)
    .sort((a, b) => shareOf(b, ownName) - shareOf(a, ownName));
  const rivals = new Set([
    ...own.map((probe) => worstWrongMove(probe)),
    ...stolen.flatMap(({ acceptable }) => acceptable),
  ]);
  const section = (title: string, items: string[], most: number): string[] =>
    items.length === 0 ? [] : ["", title, ...items.slice(0, most).map((item) => `- ${short(item)}`)];
  const lines = [
    `Tool: ${tool.name}`,
    `Its description, which is not clear enough: ${short(tool.description ?? "")}`,
    ...section(
      "Its arguments:",
      argumentsOf(tool).map(({ path, description }) => [path, sentencesOf(description)[0]].filter(Boolean).join(": ")),
      SHOWN.arguments,
    ),
    ...section(
      "Other tools that it is mistaken for:",
      [...rivals]
        .flatMap((rival) => tools.filter((each) => each.ownName === rival))
        .map(({ name, description = "" }) => `${name}: ${sentencesOf(description)[0] ?? ""}`),
      SHOWN.others,
    ),
    ...section(
      "Requests that it must not be used for:",
      stolen.map(({ prompt }) => prompt),
      SHOWN.others,
    ),
    ...section(
      "Requests that it is the right tool for:",
      own.map(({ prompt }) => prompt),
      SHOWN.requests,
    ),
    "",
    `Write a new description of ${tool.name}: one or two short sentences that begin with a verb and say what it does for such requests. ` +
      "Speak in general, with no names, places or numbers from the requests." +
      (renames ? " Also give it a name that says what it does, in the same style." : ""),
    `Reply with JSON: {${renames ? '"name": "…", ' : ""}"description": "…"}`,
  ];
  return [
    {
      role: "system",
      text: "You write the descriptions by which a model chooses between tools. They are plain and true.",
    },
    { role: "user", text: lines.join("\n") },
  ];
}

function answerSchema(renames: boolean): JsonObject {
  const keys = renames ? ["name", "description"] : ["description"];
  const properties = Object.fromEntries(keys.map((key) => [key, { type: "string" }]));
  return { type: "object", properties, required: keys, additionalProperties: false };
}

/** A server that ignores the schema may send the description alone. */
function readDraft(reply: string): Partial<Draft> & Pick<Draft, "description"> {
  try {
    return draftSchema.parse(JSON.parse(reply));
  } catch {
    return { description: /^[{[]/.test(reply) ? "" : reply.replace(/^"(.*)"$/s, "$1") };
  }
}
