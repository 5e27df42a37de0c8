import { countEach } from "../../base/lists.js";
import { countOffer } from "../../model/definition-tokens.js";
import { ollamaSchema } from "../../model/ollama/schema.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { argumentNotes, undescribedArguments } from "./argument-rules.js";
import { type Finding, note, SEVERITIES, sharedBy, someOf } from "./finding.js";
import { withoutGenerated } from "./lean-schema.js";
import { overflow, tokenFindings } from "./token-rules.js";
import { unknownTools } from "./unknown-tools.js";
import { wordingFindings } from "./wording-rules.js";

/** What small models are commonly run with. */
const USUAL_CONTEXT = 8192;

/** The most serious first: by severity, then by the tokens at stake, then by how many tools a rule flags. */
export function findingsOf(
  offered: OfferedTool[],
  { instructions, contextSize = USUAL_CONTEXT }: { instructions?: string; contextSize?: number } = {},
): Finding[] {
  // Other servers' tools fill the context, but are not the author's to change.
  const tools = offered.filter(({ foreign }) => !foreign);
  const counts = countOffer({ tools: offered, instructions });
  const names = offered.map(({ name }) => name);
  const findings = [
    ...overflow(counts, contextSize),
    ...tokenFindings(tools, countOffer({ tools, instructions })),
    ...undescribedArguments(tools),
    ...unknownTools(offered, instructions).filter(
      ({ tool }) => !offered.some((each) => each.foreign && each.name === tool),
    ),
    ...wordingFindings(tools),
    ...tools.flatMap((tool) => argumentNotes(tool, names).map((each) => ({ ...each, tool: tool.name }))),
  ];
  const reach = new Map(countEach(findings.flatMap(({ rule, tool, tools = [tool] }) => tools.map(() => rule))));
  const stake = ({ rule, tokens = 0 }: Finding): number => (rule === "context_overflow" ? counts.tokens : tokens);
  findings.sort(
    (a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      stake(b) - stake(a) ||
      (reach.get(b.rule) ?? 0) - (reach.get(a.rule) ?? 0),
  );
  return [...findings, ...droppedKeywords(tools)];
}

/** It holds for one back end only, so it comes once, and last. */
function droppedKeywords(tools: OfferedTool[]): Finding[] {
  const dropped = tools
    .flatMap(({ name, inputSchema }) =>
      ollamaSchema(withoutGenerated(inputSchema)).dropped.map((path) => ({
        tool: name,
        path,
        keyword: path.split(".").at(-1) ?? path,
      })),
    )
    .filter(({ keyword }) => keyword !== "additionalProperties" && keyword !== "propertyNames");
  const keywords = countEach(dropped.map(({ keyword }) => keyword)).map(([keyword]) => keyword);
  const message =
    `With native calls, Ollama drops ${someOf(keywords)}, as in ${dropped[0]?.path} of ${dropped[0]?.tool}. ` +
    "Put what a model must know in a description.";
  return sharedBy(
    dropped.map(({ tool }) => tool),
    note(true, "dropped_keywords", "low", message),
  );
}
