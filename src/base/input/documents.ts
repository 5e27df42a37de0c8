import { stripComments } from "jsonc-parser";
import {
  type Alias,
  Composer,
  type CST,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Pair,
  Parser,
  visit,
  type YAMLError,
  type YAMLMap,
  type Document as YamlDocument,
} from "yaml";
import { collectProblems, InputError, messageOf, type Problem } from "../errors.js";
import { numberFrom } from "../long-integer.js";
import { memoise } from "../memoise.js";
import type { Path } from "./conform.js";
import { decodeText, readText } from "./text.js";

export { readText };

const MAX_DEPTH = 100;
const MAX_VALUES = 1_000_000;

/** One scenario, tool set or config, with the way back from a value to the place where it was written. */
export interface Document {
  file: string;
  value: unknown;
  /** The line of the value at `path`, or of the nearest thing around it. */
  lineOf(path: Path): number | undefined;
  /** A scalar as it was typed: `1.10`, where the value is 1.1. */
  sourceOf?(path: Path): string | undefined;
}

export function readDocuments(file: string): Document[] {
  const documents = parseDocuments(readText(file), file);
  if (documents.length === 0) throw new InputError([{ file, message: "is empty. Fill it in or remove it." }]);
  return documents;
}

/** Reads YAML or JSON. Each YAML document gives one `Document`, and so does each item of a top-level list. */
export function parseDocuments(content: Uint8Array | string, file: string): Document[] {
  const lines = new LineCounter();
  const lineAt = (offset: number): number => lines.linePos(offset).line;
  // The core schema, even under a `%YAML 1.1` directive, keeps `on`, `no` and `09:30` as text.
  // The library's own check for repeated keys takes quadratic time, so `expand` makes it.
  const composer = new Composer({
    schema: "core",
    merge: true,
    intAsBigInt: true,
    uniqueKeys: false,
    logLevel: "silent",
  });
  const decoded = decodeText(content, file);
  const text = /\.json$/i.test(file) && /^\s*[{[/]/.test(decoded) ? stripComments(decoded, " ") : decoded;
  const parsed = [...composer.compose(tokenise(text, file, lines))];
  const textOf = (line: number): string => text.slice(lines.lineStarts[line - 1], lines.lineStarts[line]);

  return collectProblems(parsed, (yaml): Document[] => {
    const faults = [...yaml.errors, ...yaml.warnings.filter((warning) => warning.code === "TAG_RESOLVE_FAILED")];
    const problems = new Map(faults.reverse().map((fault) => [lineAt(fault.pos[0]), fault]));
    // One tab confuses the parser about every later line, and it often blames another.
    const tabbed = problems.size > 0 ? tabIndentedLine(text, [...problems.keys()]) : undefined;
    if (tabbed !== undefined) {
      throw new InputError([
        { file, line: tabbed, message: "is indented with a tab, which YAML forbids. Use spaces throughout." },
      ]);
    }
    if (problems.size > 0)
      throw new InputError(
        [...problems].reverse().map(([line, fault]) => ({ file, line, message: explain(fault, textOf(line)) })),
      );

    const value = expand(yaml, file, lineAt);
    const at = (prefix: Path, item: unknown): Document => ({
      file,
      value: item,
      lineOf: (path) => lineAt(find(yaml, [...prefix, ...path]).offset),
      sourceOf: (path) => {
        const { node } = find(yaml, [...prefix, ...path]);
        return isScalar(node) ? node.source : undefined;
      },
    });
    if (value === null) return [];
    return Array.isArray(value) ? value.map((item, index) => at([index], item)) : [at([], value)];
  }).flat();
}

function* tokenise(text: string, file: string, lines: LineCounter): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DEPTH + 2) {
      const message = `is nested deeper than the limit of ${MAX_DEPTH} levels.`;
      throw new InputError([{ file, line: lines.linePos(parser.offset).line, message }]);
    }
  }
  yield* parser.end();
}

/** Tabs are fine in JSON, and after the spaces that indent a block of text. */
function tabIndentedLine(text: string, faultyLines: number[]): number | undefined {
  if (/^\s*[{[]/.test(text)) return undefined;
  const faulty = new Set(faultyLines);
  const isTabbed = (line: string, index: number): boolean =>
    (faulty.has(index + 1) ? /^ *\t/ : /^\t/).test(line) && !/^\s*(?:#|$)/.test(line);
  return text.split("\n").findIndex(isTabbed) + 1 || undefined;
}

function explain(fault: YAMLError, line: string): string {
  // The parser's own words would not point to a character that cannot be seen.
  if (/^ *\u00a0|:\u00a0/.test(line))
    return "has a no-break space, as text copied from a page can. Type a space there.";
  if (fault.code === "UNEXPECTED_TOKEN" && line.includes("${")) return "has ${…} inside braces. Put quotes around it.";
  // The parser would quote the value, which may be a secret.
  if (fault.code === "TAG_RESOLVE_FAILED" || /^Block scalar header/.test(fault.message)) {
    return "has a value that starts with a symbol. Put quotes around it.";
  }
  const needsQuotes = ["BLOCK_AS_IMPLICIT_KEY", "BAD_SCALAR_START"].includes(fault.code);
  const fix = needsQuotes ? ' Put quotes around text that holds ": " or starts with a symbol.' : "";
  return `is not valid YAML or JSON: ${fault.message}.${fix}`;
}

/** Measures what the aliases would expand to before expanding them. */
function expand(yaml: YamlDocument, file: string, lineAt: (offset: number) => number): unknown {
  const anchors = new Map<string, { values: number; depth: number; node: ReturnType<Alias["resolve"]> }>();
  const repeated: Problem[] = [];
  const measure = (node: unknown): { values: number; depth: number } => {
    if (!isNode(node)) return { values: 0, depth: 0 };
    const refuse = (message: string): InputError =>
      new InputError([{ file, line: lineAt(node.range?.[0] ?? 0), message }]);
    if (isAlias(node)) {
      const target = anchors.get(node.source);
      // The library would search the whole document for each alias.
      if (target) {
        node.resolve = () => target.node;
        return target;
      }
      throw refuse("has a * that refers to no finished anchor. Define the anchor above it, or quote the text.");
    }
    const size = { values: 1, depth: 0 };
    if (node.anchor) anchors.delete(node.anchor);
    const keys = new Set<unknown>();
    for (const item of isCollection(node) ? node.items : []) {
      if (isPair(item) && isScalar(item.key)) {
        const message = "is not valid YAML or JSON: Map keys must be unique.";
        if (keys.has(item.key.value)) repeated.push({ file, line: lineAt(item.key.range?.[0] ?? 0), message });
        keys.add(item.key.value);
      }
      for (const child of isPair(item) ? [measure(item.key), measure(item.value)] : [measure(item)]) {
        size.values += child.values;
        size.depth = Math.max(size.depth, child.depth + 1);
      }
    }
    if (size.values > MAX_VALUES) throw refuse("expands past the alias expansion limit of 1,000,000 values.");
    if (size.depth > MAX_DEPTH) throw refuse(`is nested deeper than the limit of ${MAX_DEPTH} levels.`);
    if (node.anchor) anchors.set(node.anchor, { ...size, node });
    return size;
  };
  measure(yaml.contents);
  if (repeated.length > 0) throw new InputError(repeated);
  visit(yaml, {
    Scalar(place, node) {
      if (typeof node.value === "bigint" && place !== "key") node.value = numberFrom(String(node.value));
    },
  });
  try {
    return yaml.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new InputError([{ file, message: `is not valid YAML: ${messageOf(error)}.` }]);
  }
}

/** By key, since each of a mapping's keys may have a problem whose line is wanted. */
const pairsOf = memoise(
  (map: YAMLMap) =>
    new Map(map.items.toReversed().map((pair) => [isScalar(pair.key) ? pair.key.source : undefined, pair])),
);

function find(yaml: YamlDocument, path: Path): { node: unknown; offset: number } {
  const resolve = (node: unknown): unknown => (isAlias(node) ? node.resolve(yaml) : node);
  const child = (parent: unknown, key: PropertyKey): { label: unknown; node: unknown } | undefined => {
    if (isSeq(parent)) return { label: parent.items[Number(key)], node: resolve(parent.items[Number(key)]) };
    if (!isMap(parent)) return undefined;
    const named = (name: string): Pair | undefined => pairsOf(parent).get(name);
    const pair = named(String(key));
    if (pair) return { label: pair.key, node: resolve(pair.value) };
    const merged = resolve(named("<<")?.value);
    return (isSeq(merged) ? merged.items : [merged]).map((source) => child(resolve(source), key)).find(Boolean);
  };

  let node: unknown = yaml.contents;
  let offset = yaml.contents?.range?.[0] ?? 0;
  for (const key of path) {
    const found = child(node, key);
    node = found?.node;
    if (isNode(found?.label)) offset = found.label.range?.[0] ?? offset;
  }
  return { node, offset };
}
