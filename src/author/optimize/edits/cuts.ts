import type { OfferedTool } from "../../../tools/mcp/types.js";
import { type Design, type Edit, withTool } from "../design.js";
import { type Passage, passagesOf, placeOf, withPassage } from "../passages.js";
import type { Protection } from "./protected.js";
import { sentencesOf, withoutSentence } from "./sentences.js";

export interface Sentence {
  tool: OfferedTool;
  passage: Passage;
  text: string;
  isFirst: boolean;
  /** Set where only this part of it may go. */
  clause?: string;
}

/** Needs the sentence before it to be understood. */
const REFERS_BACK = /^(?:for (?:example|instance)|e\.g|otherwise|such)\b|\b(?:it|its|this|these|they|them)\b/i;
/** A pattern that shows a format without the help of an example. */
const PATTERN = /\bformat(?: of)?:? ['"`][^'"`]+['"`]|\b(?:YYYY|HH:MM)\b/i;
const EXAMPLES =
  /,? \((?:e\.g\.|for example|such as)[^()]*\)|,? (?:such as|e\.g\.,?|for example,?)(?:,?(?: or| and)? (?:'[^']*'|"[^"]*"))+(?=\.?$)/;
const LEAD_IN = /^\p{Lu}[\p{L}' -]+?(?:,? (?=in (?:the |an? )?(?:[\w-]+ )?format\b|formatted as\b)|, (?=such as\b))/u;

/** What an edit may take from where it stands. A tool's first sentence is never among it. */
export function looseSentences(tools: OfferedTool[], protection: Protection): Sentence[] {
  return tools.flatMap((tool) =>
    passagesOf(tool).flatMap((passage) => {
      const texts = sentencesOf(passage.text).map((text) => text.trim());
      const keeps = (text: string): ReturnType<Protection["keeps"]> => protection.keeps(text, passage, tool);
      const isNeeded = texts
        .slice(1)
        .some((text) => keeps(text) === "whole" || (keeps(text) && REFERS_BACK.test(text)));
      return texts.flatMap((text, index): Sentence[] => {
        const sentence = { tool, passage, text, isFirst: index === 0 };
        if (text === "" || (index === 0 && (passage.pointer === undefined || isNeeded))) return [];
        if (keeps(text) === undefined) return [sentence];
        if (keeps(text) === "whole" || passage.pointer === undefined) return [];
        const examples = EXAMPLES.exec(text)?.[0];
        const lead = index === 0 ? LEAD_IN.exec(text)?.[0] : undefined;
        return [
          ...(examples && PATTERN.test(text.replace(examples, ""))
            ? [{ ...sentence, isFirst: false, clause: examples }]
            : []),
          ...(lead && !keeps(lead) ? [{ ...sentence, clause: lead }] : []),
        ];
      });
    }),
  );
}

export function without(design: Design, { tool, passage, text, clause }: Sentence): Design {
  const cut = (whole: string): string => {
    if (clause === undefined) return withoutSentence(whole, text);
    return whole
      .replace(clause, "")
      .replace(/^\p{Ll}/u, (first) => (text.startsWith(clause) ? first.toUpperCase() : first));
  };
  return withTool(design, tool.ownName, (now) => withPassage(now, passage, cut));
}

/** `checks` says whether a task tests the value of a top-level argument. The mildest cuts come first. */
export function cuts(sentences: Sentence[], checks: (tool: string, argument: string) => boolean): Edit[] {
  const boldness = ({ passage, isFirst }: Sentence): number => (passage.pointer === undefined ? 0 : isFirst ? 2 : 1);
  return sentences
    .toSorted((a, b) => boldness(a) - boldness(b))
    .map((sentence): Edit => {
      const { tool, passage, text, clause = text } = sentence;
      return {
        kind: "cut",
        tools: [tool.ownName],
        where: placeOf(passage),
        before: clause.replace(/^[, ]+|[, ]+$/g, ""),
        ...(passage.pointer !== undefined && !checks(tool.ownName, passage.argument[0] ?? "") && { unchecked: true }),
        apply: (design) => without(design, sentence),
      };
    });
}
