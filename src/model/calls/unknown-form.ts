import { type Attempt, malformed, type Offered } from "./attempt.js";

/** A tag, special token or label that could belong to a call form which is not known here. */
const MARKUP =
  /<[^<>\s][^<>\n]{0,200}>|\[\/?[A-Z_]{4,32}[\]:]|[✿⟦【«]\w{1,16}[✿⟧】»]|\[(?:[Tt]ool |[Ff]unction )?[Cc]all[a-z ]{0,16}:|^Action:|\b(?:functions|default_api)\./gm;
const ABOUT_CALLS = /^<?\W{0,2}[^\s=]{0,32}(?:tool|func|call|invoke|(?<![a-z])action|plugin|default_api)/i;
const SPECIAL_TOKEN = /^<[|｜]/;
const WORD = /[\w./-]{1,128}/g;
const REACH = 96;

/** An offered tool's name amid call markup is an attempt, even in a form that cannot be read. */
export function unknownForm(text: string, offered: Offered): Attempt | undefined {
  for (const { 0: markup, index } of text.matchAll(MARKUP)) {
    const after = text.slice(index + markup.length, index + markup.length + REACH);
    const [own = ""] = markup.match(WORD) ?? [];
    let words: string[] = [];
    if (ABOUT_CALLS.test(markup)) words = `${markup} ${after}`.match(WORD) ?? [];
    // Any other token counts only with the name straight after it, and then arguments or more markup.
    else if (SPECIAL_TOKEN.test(markup)) words = /^\s*([\w./-]+)\s*[<{([]/.exec(after)?.slice(1) ?? [];
    // An element named after the tool, but not a bare `<find_book>` in a sentence.
    else if (/^<\/|=|\/>$/.test(markup)) words = [own.replace(/^\/|\/$/g, "")];
    const name = words.find((word) => offered.has(word));
    if (name !== undefined) return malformed(name, text, "it is in no known form of a call");
  }
  return undefined;
}
