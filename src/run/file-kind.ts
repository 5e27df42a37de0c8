import { InputError, orUndefined } from "../base/errors.js";
import { isRecord } from "../base/input/conform.js";
import { readDocuments } from "../base/input/documents.js";

export type FileKind = "scenarios" | "toolsets";

const NOUNS = { scenarios: "a scenario", toolsets: "a tool set" };

const TELLING_KEYS: [FileKind, string[]][] = [
  ["scenarios", ["incident", "timeline", "expect", "options"]],
  ["toolsets", ["tools", "extends", "server", "snapshot"]],
];

/** Tells a user's tool sets from scenarios by their keys. */
export function kindOfFile(file: string): FileKind | undefined {
  const keys = readDocuments(file).flatMap(({ value }) => (isRecord(value) ? Object.keys(value) : []));
  return TELLING_KEYS.find(([, telling]) => telling.some((key) => keys.includes(key)))?.[0];
}

/** A file of the other kind gets one line that says so, in place of an error for each of its keys. */
export function namingMixUps<T>(wanted: FileKind, load: () => T, fix = `Name ${NOUNS[wanted]} here.`): T {
  try {
    return load();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const other = wanted === "scenarios" ? "toolsets" : "scenarios";
    const files = [...new Set(error.problems.flatMap(({ file }) => file ?? []))];
    const mixedUp = files.filter((file) => orUndefined(() => kindOfFile(file)) === other);
    const message = `holds ${NOUNS[other]}. ${fix}`;
    throw new InputError([
      ...mixedUp.map((file) => ({ file, message })),
      ...error.problems.filter(({ file = "" }) => !mixedUp.includes(file)),
    ]);
  }
}
