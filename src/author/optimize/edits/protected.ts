import { didYouMean, InputError } from "../../../base/errors.js";
import { wordsOf } from "../../../base/words.js";
import type { OfferedTool } from "../../../tools/mcp/types.js";
import { argumentsOf } from "../../inspect/arguments.js";
import { type Passage, passagesOf } from "../passages.js";

const anyOf = (stems: string): RegExp => new RegExp(`\\b(?:${stems.trim().split(/\s+/).join("|")})`, "i");

const ALARM = anyOf(
  "warn caution careful danger unsafe destructi irrevers irrecover unrecover permanent forever undo side.effect overwrit",
);
const WARNING = anyOf(`
  delet remov revert replac eras destroy purg wipe clears drop(s|ped) discard truncat lost\\b lose[s]?\\b revok
  kill terminat restart reset charg bill(s|ed|ing|able)?\\b costs?\\b refund notif publicly confirm approv consent
  sensitive.data secret production never\\b do.not\\b don't must.not important\\b`);
/** In an argument's description these mostly name the argument, as in "the file to write". */
const EFFECT = anyOf(
  "creat modif writ updat chang sav(e|ing) execut send sent\\b emails\\b publish post(s|ed) trigger cancel lock",
);
const FORMAT = anyOf(`
  format yyyy hh:mm iso\\b iso-?\\d rfc utc\\b uuid unix epoch regex regular.expression glob\\b json base64 markdown
  (comma|space)-(separated|delimited) separated.by one.of(?!.(the|these|its|their|your).(?!following)) (allowed|valid|possible).values case-(in)?sensitive
  (lower|upper).?case absolute relative (\\d|zero|one)-(based|indexed) must.(be|match|start|end) between.-?\\d
  at.(most|least).\\d from.-?\\d syntax \\w+-(letter|digit) prefix selector xpath scale (returned|printed|given).by (obtained|taken).from
  in.(\\w*seconds|ms|minutes|hours|days|\\w*bytes|[kmg]b|(css.)?pixels|cents|dollars|usd|percent|\\w*meters|miles|degrees)\\b`);
const EXAMPLE =
  /\b(?:e\.g\b|for example|for instance|such as|examples?:)|`(?!\w+\(\)`)[^`\s][^`]*`|=>|(?:^|[\s(])["'][^"']+["']/i;
const ENGLISH =
  /\b(?:the|an?|to|of|for|in|is|are|and|or|if|it|this|that|with|use|when|by|be|on|from|you|not|only|within|can)\b/i;
const SHORT_PHRASE = 4;

/** What no edit may take away. */
export interface Protection {
  /** The user pinned the whole tool. */
  pinsTool(tool: OfferedTool): boolean;
  /** Of a sentence that is kept for its `format`, the rest may go. */
  keeps(sentence: string, passage: Passage, tool: OfferedTool): "whole" | "format" | undefined;
  /** Of the sentence that a rewrite replaces. It says what the tool does, so its verb alone is no warning. */
  keepsOpening(sentence: string, tool: OfferedTool): boolean;
}

/** A pin is a tool's name, `TOOL.ARGUMENT`, or text that stands in a description. */
export function protectionFor(tools: OfferedTool[], pins: string[]): Protection {
  const placesOf = (tool: OfferedTool, { argument }: Passage): string[] =>
    [tool.ownName, tool.name].flatMap((name) =>
      argument.map((_, end) => [name, ...argument.slice(0, end + 1)].join(".")),
    );
  const places = tools.flatMap((tool) => [
    tool.ownName,
    tool.name,
    ...passagesOf(tool).flatMap((each) => placesOf(tool, each)),
  ]);
  const texts = pins.filter((pin) => !places.includes(pin)).map(flat);
  const said = tools.flatMap(passagesOf).map(({ text }) => flat(text));
  const idle = texts.find((pin) => pin === "" || !said.some((text) => text.includes(pin)));
  if (idle !== undefined) {
    throw new InputError(
      `--pin "${idle}" is no tool, no TOOL.ARGUMENT and no text of a description.${didYouMean(idle, places)}`,
    );
  }
  return {
    pinsTool: ({ name, ownName }) => pins.includes(name) || pins.includes(ownName),
    keeps(sentence, passage, tool) {
      const isPinned =
        placesOf(tool, passage).some((place) => pins.includes(place)) ||
        texts.some((pin) => overlaps(pin, flat(sentence), flat(passage.text)));
      const mayWarn =
        ALARM.test(sentence) ||
        WARNING.test(sentence) ||
        (passage.pointer === undefined && !tool.readOnly && EFFECT.test(sentence));
      if (isPinned || mayWarn || isUnreadable(sentence)) return "whole";
      return statesFormat(sentence, passage, tool) ? "format" : undefined;
    },
    keepsOpening: (sentence, { description = "" }) =>
      texts.some((pin) => overlaps(pin, flat(sentence), flat(description))) ||
      ALARM.test(sentence) ||
      FORMAT.test(sentence),
  };
}

function flat(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

/** A pin may run over several sentences. */
function overlaps(pin: string, sentence: string, text: string): boolean {
  const [pinAt, sentenceAt] = [text.indexOf(pin), text.indexOf(sentence)];
  return (
    sentence.includes(pin) || (pinAt >= 0 && pinAt < sentenceAt + sentence.length && sentenceAt < pinAt + pin.length)
  );
}

/** The rules know only English, so they could not tell a warning in another language. */
function isUnreadable(sentence: string): boolean {
  const letters = sentence.match(/\p{L}/gu) ?? [];
  const foreign = letters.filter((letter) => letter > "\u007f").length;
  return foreign > letters.length / 20 || (wordsOf(sentence).length > SHORT_PHRASE && !ENGLISH.test(sentence));
}

function statesFormat(sentence: string, { schema }: Passage, tool: OfferedTool): boolean {
  if (schema !== undefined) {
    const isSpelledOut = schema.enum !== undefined || schema.const !== undefined || schema.type === "boolean";
    return !isSpelledOut && (FORMAT.test(sentence) || EXAMPLE.test(sentence));
  }
  if (FORMAT.test(sentence)) return true;
  // An example in a tool's description may be all that shows how an argument is written.
  const hasOwnFormat = (name: string): boolean =>
    passagesOf(tool).some(
      (each) => each.argument.at(-1) === name && (FORMAT.test(each.text) || EXAMPLE.test(each.text)),
    );
  return EXAMPLE.test(sentence) && argumentsOf(tool).some(({ name }) => sentence.includes(name) && !hasOwnFormat(name));
}
