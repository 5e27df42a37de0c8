import { z } from "zod";
import type { OfferedTool } from "../../../tools/mcp/types.js";
import type { Ask } from "../../tasks/generate/writer.js";
import { applyEdits, type Edit, withTool } from "../design.js";
import type { Improvements } from "../more-success.js";
import type { Protection } from "./protected.js";
import { type Draft, mayRename, rewriteFault } from "./rewrite-faults.js";
import { draftFormat, rewritePrompt } from "./rewrite-prompt.js";
import { sentencesOf } from "./sentences.js";
import { spelledLike } from "./tool-name.js";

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
    const reply = await ask(
      rewritePrompt(tool, { probes, attempt, withName: allowRenames }),
      draftFormat(allowRenames),
    );
    const { name, description: written } = readDraft(reply ?? "");
    const draft = {
      name: renames && name ? spelledLike(name, taken) : tool.name,
      description: written.replace(/\s+/g, " ").trim(),
    };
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

/** A server that ignores the schema may send the description alone. */
function readDraft(reply: string): Partial<Draft> & Pick<Draft, "description"> {
  try {
    return draftSchema.parse(JSON.parse(reply));
  } catch {
    return { description: /^[{[]/.test(reply) ? "" : reply.replace(/^"(.*)"$/s, "$1") };
  }
}
