import { groupBy } from "../../../base/lists.js";
import { propertiesOf } from "../../../tools/schema-forms.js";
import { type Design, type Edit, tokensOf } from "../design.js";
import { placeOf } from "../passages.js";
import { type Sentence, without } from "./cuts.js";

const LEAST_TOOLS = 3;
const LEAST_SAVING = 10;

/** Says once, in the instructions, what many tools repeat, along with which tools it is true of. */
export function boilerplate(design: Design, sentences: Sentence[]): Edit[] {
  const movable = sentences.filter(
    ({ isFirst, clause, passage }) =>
      !isFirst && !clause && (passage.pointer === undefined || passage.argument.length === 1),
  );
  const alike = groupBy(movable, ({ passage, text }) => JSON.stringify([passage.argument, text]));
  return [...alike.values()].flatMap((uses): Edit[] => {
    const [{ passage, text }] = uses;
    const [argument] = passage.argument;
    const tools = [...new Set(uses.map(({ tool }) => tool))];
    const concerned = design.tools.filter(
      ({ inputSchema }) => argument === undefined || propertiesOf(inputSchema).has(argument),
    );
    const isAll = concerned.every(({ ownName }) => tools.some((tool) => tool.ownName === ownName));
    const subject = isAll ? "Every tool" : tools.map(({ name }) => name).join(", ");
    const line = `${subject}${argument === undefined ? "" : `, argument ${argument}`}: ${text}`;
    const edit: Edit = {
      kind: "move",
      tools: tools.map(({ ownName }) => ownName),
      where: placeOf(passage),
      before: text,
      after: line,
      apply: (now) => ({
        ...uses.reduce(without, now),
        instructions: [now.instructions, line].filter(Boolean).join("\n"),
      }),
    };
    return tools.length >= LEAST_TOOLS && tokensOf(design) - tokensOf(edit.apply(design)) >= LEAST_SAVING ? [edit] : [];
  });
}

/** A sentence that was moved may still be cut, like any other. */
export function cutsOfMoved(kept: Edit[]): Edit[] {
  return kept
    .filter(({ kind }) => kind === "move")
    .map(({ tools, after: line = "" }) => ({
      kind: "cut",
      tools,
      where: "instructions",
      before: line,
      apply: (now) => {
        const rest = `\n${now.instructions}\n`.replace(`\n${line}\n`, "\n").slice(1, -1);
        return { ...now, instructions: rest || undefined };
      },
    }));
}
