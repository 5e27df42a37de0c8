/** One literal with no value put into it. */
export const LITERAL = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\$]|\\.|\$(?!\{))*`/y;

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** The text of a literal, by the escapes that JavaScript, Python and Go share. */
export function unquoted(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|([nrt"'`\\]))/g, (_, code: string | undefined, letter: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[letter] ?? letter),
    );
}

export function quoted(quote: string): (text: string) => string {
  return (text) =>
    quote +
    JSON.stringify(text)
      .slice(1, -1)
      .replace(/\\.|'/g, (found) =>
        found === '\\"' || found === "'" ? (found.endsWith(quote) ? `\\${quote}` : found.slice(-1)) : found,
      ) +
    quote;
}

export function inAscii(literal: string): string {
  return literal.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function template(text: string): string {
  return `\`${text.replace(/[\\`]|\$(?=\{)/g, "\\$&")}\``;
}
