import { type Attempt, isPlainWord, malformed, type Offered } from "./attempt.js";

/** A tag, special token or label that could belong to a call form which is not known here. */
const MARKUP =
  /<(?:function|tool|invoke)[=/]|<[^<>\s][^<>\n]{0,200}>|\[\/?[A-Z_]{4,32}[\]:]|[✿⟦【«]\w{1,16}[✿⟧】»]|\[(?:[Tt]ool[ _]|[Ff]unction[ _])?[Cc]all[a-z ]{0,16}:/g;
const ABOUT_CALLS = /^<?\W{0,2}[^\s=]{0,32}(?:tool|func|call|invoke|(?<![a-z])action|plugin|default_api)/i;
const LOOK_ALIKE = /tool(?:tip|bar|box)|callout|callback/i;
const SPECIAL_TOKEN = /^<[|｜]/;
const WORD = /[\w./-]{1,128}/g;
const REACH = 96;

const NAME = String.raw`(\w[\w.-]{0,127})`;
const QUOTES = String.raw`[*\x60"' ]{0,4}`;
const LABEL = String.raw`^[\s*#>-]{0,8}(?:(?:tool|function)(?:[ _]?(?:call|name|use))?|call(?:ing)?|name)`;
const ARGUMENTS_LABEL = String.raw`\s{0,8}\n[\s*-]{0,8}(?:(?:tool|action)[ _])?(?:arg(?:ument)?s|param(?:eter)?s|input)\*{0,2}:`;

/** Forms in which the name has a place of its own, so that it counts even if it is a plain word. */
const NAME_IN_PLACE = [
  // ReAct
  String.raw`^\*{0,2}Action\*{0,2}:${QUOTES}${NAME}(?![\w.-]| [a-z]{1,32}[ ,.])`,
  // A label, and then arguments in brackets or under a label of their own, as in YAML
  String.raw`${LABEL}(?:\*{0,2}:| )${QUOTES}${NAME}(?:[({](?![^\n]{0,200}[)}]\x60? [a-z])|${QUOTES}${ARGUMENTS_LABEL})`,
  String.raw`\b(?:functions|default_api)[.:]${NAME}(?=[({":])`,
  // A call whose first tag is lost or garbled
  String.raw`(?<![\w.-])${NAME}>?\s{0,4}(?:</\w{1,16}>\s{0,4})?<(?:parameter[= ]|arg_key>)`,
  // JSON that was escaped once too often
  String.raw`\\"name\\": ?\\"${NAME}\\", ?\\"(?:arguments|parameters)\\"`,
].map((form) => new RegExp(form, "gim"));

/** An offered tool's name amid call markup is an attempt, even in a form that cannot be read. */
export function unknownForm(text: string, offered: Offered): Attempt | undefined {
  for (const name of candidates(text)) {
    if (offered.has(name)) return malformed(name, text, "it is in no known form of a call");
  }
  return undefined;
}

function* candidates(text: string): Generator<string> {
  for (const form of NAME_IN_PLACE) for (const [, name = ""] of text.matchAll(form)) yield name;
  for (const { 0: markup, index } of text.matchAll(MARKUP)) {
    const after = text.slice(index + markup.length, index + markup.length + REACH);
    if (ABOUT_CALLS.test(markup) && !LOOK_ALIKE.test(markup)) yield* namesIn(`${markup}\n${after}`);
    // Any other token counts only with the name straight after it, and then arguments or more markup.
    else if (SPECIAL_TOKEN.test(markup)) yield* /^\s*([\w./-]+)\s*[<{([]/.exec(after)?.slice(1) ?? [];
    // An element named after the tool, but not a bare `<find_book>` in a sentence.
    else if (/^<\/|=|\/>$/.test(markup)) {
      const name = markup.match(WORD)?.[0]?.replace(/^\/|\/$/g, "") ?? "";
      if (!isPlainWord(name) || !/^\x60|^[,.]? [a-z]/.test(after)) yield name;
    }
  }
}

/** The words of a text, but for plain ones in the middle of a phrase. */
function namesIn(text: string): string[] {
  return [...text.matchAll(WORD)].flatMap(({ 0: word, index }) => {
    const inPhrase =
      /[a-z,] $/.test(text.slice(Math.max(0, index - 2), index)) ||
      /^ [a-z]+(?![\w=:])/.test(text.slice(index + word.length));
    return isPlainWord(word) && inPhrase ? [] : [word];
  });
}
