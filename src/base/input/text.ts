import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { didYouMeanPath, InputError, messageOf, orUndefined } from "../errors.js";

export const MAX_FILE_BYTES = 8 * 1024 * 1024;
/** Western text has neither four accented letters in a row, nor Shift JIS's kana, nor bytes that Windows-1252 lacks. */
const OTHER_SCRIPT = /[\xa1-\xff]{4}|(?:[\x82\x83].){3}|[\x81\x8d\x8f\x90\x9d]/;

export function readText(file: string): string {
  const stats = attempt(file, () => statSync(file));
  if (stats.isDirectory()) throw new InputError([{ file, message: "is a folder. Name a file in it." }]);
  checkSize(stats.size, file);
  return decodeText(
    attempt(file, () => readFileSync(file)),
    file,
  );
}

/** Text as its writer saw it, whichever editor saved it. */
export function decodeText(content: Uint8Array | string, file: string): string {
  checkSize(content.length, file);
  const text = typeof content === "string" ? content : decode(content, file);
  if (text.includes("\0")) throw new InputError([{ file, message: "is not text. Save it as UTF-8." }]);
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n?/g, "\n");
}

/** The paths beside one that does not exist, to suggest in its place. */
export function siblingsOf(path: string): string[] {
  const prefix = path.slice(0, path.lastIndexOf(basename(path)));
  const names = orUndefined(() => readdirSync(dirname(path))) ?? [];
  return names.map((name) => (prefix === "" ? name : join(prefix, name)));
}

function decode(bytes: Uint8Array, file: string): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeLegacy(Buffer.from(bytes).toString("latin1"), file);
  }
}

/** Takes one character for each byte. Line by line, as Windows-1252 gets pasted into UTF-8. Guesses no other code page. */
function decodeLegacy(raw: string, file: string): string {
  const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");
  // Unless it streams, Node 20 decodes this as Latin-1, which loses the euro sign and curly quotes.
  const western = new TextDecoder("windows-1252");
  const lines = raw.split("\n").map((line, index) => {
    if (isUtf8(bytesOf(line))) return bytesOf(line).toString();
    if (!OTHER_SCRIPT.test(line)) return western.decode(bytesOf(line), { stream: true });
    const message = "is neither UTF-8, UTF-16 nor Windows-1252. Save it as UTF-8.";
    throw new InputError([{ file, line: index + 1, message }]);
  });
  return lines.join("\n");
}

function checkSize(bytes: number, file: string): void {
  if (bytes > MAX_FILE_BYTES) {
    throw new InputError([{ file, message: "is larger than the file size limit of 8 MiB. Split it up." }]);
  }
}

function attempt<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    const message = missing
      ? `no such file.${didYouMeanPath(file, siblingsOf(file))}`
      : `cannot be read: ${messageOf(error)}`;
    throw new InputError([{ file, message }]);
  }
}
