import { wordsOf } from "../../base/words.js";
import type { OfferedTool } from "../../tools/mcp/types.js";
import { argumentsOf } from "./arguments.js";
import { type Finding, note, someOf } from "./finding.js";
import { wordSet } from "./words.js";

const TOOL_VERBS = wordSet("get list search find read fetch create add update edit delete remove query");
/** A name of several words, with what stands before and after it. */
const MENTION =
  /(\b(?:use|using|call|calling|see|run|via|try|prefer) (?:the )?)?[`'"]?(?<![\w./:$<{-])([A-Za-z][A-Za-z\d]*(?:[_-][A-Za-z\d]+)*)(?![\w:=/*-]|\.\w)(\(|[`'"]? tool\b)?/gi;

/** Names that the text speaks of as tools, and that are nothing that the tool set defines. */
export function unknownTools(tools: OfferedTool[], instructions = ""): Finding[] {
  const defined = new Set(
    tools
      .flatMap(argumentsOf)
      .flatMap(({ name, forms }) => [name, ...forms.flatMap((form) => (Array.isArray(form.enum) ? form.enum : []))]),
  );
  const openings = new Set(tools.map(({ name }) => wordsOf(name)[0]));
  const styles = new Set(tools.map(({ name }) => styleOf(name)));
  const texts = tools.map((tool) => ({
    tool: tool.name,
    text: [tool.description, ...argumentsOf(tool).map(({ description }) => description)].join("\n"),
  }));
  return [{ tool: "(instructions)", text: instructions }, ...texts].flatMap(({ tool, text }) => {
    const mentions = [...text.matchAll(MENTION)].flatMap(([written, lead, name = "", tail]) => {
      const style = styleOf(name);
      // Hyphens join plain words too, as in "use read-only mode".
      const isCode = style !== "" && styles.has(style) && (style !== "-" || /[`'"(]/.test(written));
      if (!isCode || defined.has(name) || tools.some((each) => each.name.endsWith(name))) return [];
      const [opening = ""] = wordsOf(name);
      const familiar = openings.has(opening);
      return tail?.endsWith("tool") || (lead && (familiar || TOOL_VERBS.has(opening))) || (tail && familiar)
        ? [name]
        : [];
    });
    const message = `It sends a model to ${someOf([...new Set(mentions)])}, which is not offered. Offer that tool, or do not name it.`;
    return note(mentions.length, "unknown_tool", "high", message).map((each) => ({ ...each, tool }));
  });
}

function styleOf(name: string): string {
  return /[_-]/.exec(name)?.[0] ?? (/[a-z][A-Z]/.test(name) ? "camel" : "");
}
