import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { didYouMean, InputError, messageOf } from "./errors.js";

const MAX_FILE_BYTES = 8 * 1024 * 1024;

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
  const text = typeof content === "string" ? content : decode(content);
  if (text.includes("\0")) throw new InputError([{ file, message: "is not text. Save it as UTF-8." }]);
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n?/g, "\n");
}

/** The paths beside one that does not exist, to suggest in its place. */
export function siblingsOf(path: string): string[] {
  try {
    const prefix = path.slice(0, path.lastIndexOf(basename(path)));
    return readdirSync(dirname(path)).map((name) => (prefix === "" ? name : join(prefix, name)));
  } catch {
    return [];
  }
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // Unless it streams, Node 20 decodes this as Latin-1, which loses the euro sign and curly quotes.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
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
      ? `no such file.${didYouMean(file, siblingsOf(file))}`
      : `cannot be read: ${messageOf(error)}`;
    throw new InputError([{ file, message }]);
  }
}
