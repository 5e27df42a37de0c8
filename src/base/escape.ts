/** Control characters but tab and newline, direction overrides, and what XML cannot hold. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069\uFFFE\uFFFF]/gu;

const LINE_COMMAND = /((?:^|[\r\n])[^\S\r\n]*)::/g;

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Shows control characters instead of letting a terminal obey them. */
export function forTerminal(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(UNPRINTABLE, unicodeEscape);
}

/**
 * Keeps a CI runner from obeying what is printed: GitHub's `::error::` at a line's start, and `##[error]`, `##vso[` or
 * `##teamcity[` anywhere. It comes last, as wrapping moves text to a line's start. JSON keeps its values.
 */
export function forLog(text: string): string {
  return text.replace(LINE_COMMAND, "$1:\\u003a").replace(/##(?=(vso|teamcity)?\[)/gi, "#\\u0023");
}

/** One line of inline text that is safe in a table cell, and that GitHub turns into no link or mention. */
export function forMarkdown(text: string): string {
  return forTerminal(text)
    .replace(/[\t\n]+/g, " ")
    .replace(/[\\`*[\]|~#$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[-+=]/gu, "\\$&")
    .replace(/[&<>]/g, entity)
    .replace(/@|:(?=\/\/)|www(?=\.)/gi, "$&&#8203;");
}

/** A markdown code block that its content cannot close. */
export function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}text\n${forTerminal(text)}\n${fence}`;
}

/** For the text and the attributes of XML and HTML. */
export function forXml(text: string): string {
  return forTerminal(text)
    .replace(/[&<>"']/g, entity)
    .replace(LINE_COMMAND, "$1:&#58;");
}

/** One field, which a spreadsheet will not take for a formula. Write numbers without it. */
export function forCsv(text: string): string {
  const inert = forTerminal(text).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;\t\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function entity(character: string): string {
  return { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" }[character] ?? "&#39;";
}
