import { isRecord } from "../input/conform.js";
import { readDocuments } from "../input/documents.js";

export type FileKind = "scenarios" | "toolsets";

const TELLING_KEYS: [FileKind, string[]][] = [
  ["scenarios", ["incident", "timeline", "expect", "options"]],
  ["toolsets", ["tools", "extends", "server", "snapshot"]],
];

/** Tells a user's tool sets from scenarios by their keys. */
export function kindOfFile(file: string): FileKind | undefined {
  const keys = readDocuments(file).flatMap(({ value }) => (isRecord(value) ? Object.keys(value) : []));
  return TELLING_KEYS.find(([, telling]) => telling.some((key) => keys.includes(key)))?.[0];
}
