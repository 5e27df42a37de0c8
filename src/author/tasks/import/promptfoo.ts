import { basename, dirname, isAbsolute, join, parse } from "node:path";
import { z } from "zod";
import { InputError } from "../../../base/errors.js";
import { isRecord } from "../../../base/input/conform.js";
import { type Document, readText } from "../../../base/input/documents.js";
import { mapLeaves } from "../../../base/json.js";
import { wordsOf } from "../../../base/words.js";
import type { JsonObject } from "../../../tools/mcp/types.js";
import { type Case, type Note, openingOf, readCase, type Source, shaped, Unsupported } from "./case.js";
import { type Assertion, expectationOf } from "./promptfoo-assertions.js";
import { jsonIn, readRecords } from "./records.js";

const assertionSchema = z.object({
  type: z.string().default("an assertion by reference"),
  value: z.unknown().optional(),
  threshold: z.number().optional(),
  assert: z.array(z.unknown()).optional(),
});
const testSchema = z.object({
  vars: z.record(z.string(), z.unknown()).default({}),
  assert: z.array(z.unknown()).default([]),
  threshold: z.number().optional(),
});
const chatSchema = z.array(z.object({ role: z.string(), content: z.string() }));

const DATA_FILE = /\.(ya?ml|jsonl?)$/i;
const USUAL_VARIABLES = ["prompt", "query", "question", "input", "request", "message"];

const isTest = (value: unknown): boolean => isRecord(value) && ("assert" in value || "vars" in value);
export const isPromptfoo = (value: unknown): boolean => isTest(value) || (isRecord(value) && "tests" in value);

/** A whole config, or a file that holds only tests. */
export function promptfooCases(records: Document[], source: Source): Case[] {
  const config = records.find(({ value }) => isRecord(value) && "tests" in value);
  const { tests, prompts = [], defaultTest = {}, scenarios } = Object(config?.value);
  if (scenarios !== undefined) source.warn(`${config?.file}: its "scenarios" are not read, only its "tests".`);
  const listed = config
    ? [tests]
        .flat()
        .flatMap((value, index) => testsAt({ ...config, value, lineOf: () => config.lineOf(["tests", index]) }, source))
    : records;

  return listed.map((document, index) => {
    const described = wordsOf(String(Object(document.value).description ?? "")).join("-");
    const name = described || `${parse(document.file).name}-${index + 1}`;
    return readCase(name, { document }, (note) => {
      if (typeof document.value === "string") throw new Unsupported(`${document.value} is not one YAML or JSON file`);
      const configFile = config?.file ?? document.file;
      const test = shaped(testSchema, document.value, "the test");
      const given =
        typeof defaultTest === "string"
          ? readRecords(pathOf(defaultTest, configFile), source.warn)[0]?.value
          : defaultTest;
      const defaults = shaped(testSchema, given, "defaultTest");
      const vars = { ...defaults.vars, ...test.vars };
      const fill = (value: unknown): unknown =>
        mapLeaves(value, (leaf) => (typeof leaf === "string" ? render(leaf, vars, configFile, note) : leaf));
      if ((test.threshold ?? defaults.threshold) !== undefined)
        note("every assertion must hold, whatever the threshold");
      const assertions = flattened([...defaults.assert, ...test.assert], note).map((each) => ({
        ...each,
        value: fill(each.value),
      }));
      const expect = expectationOf(
        assertions,
        note,
        source.tools?.map(({ ownName }) => ownName),
      );
      const messages = chatSchema.parse(fill(templateOf([prompts].flat(), vars, configFile, source, note)));
      return { task: { ...openingOf(messages), expect } };
    });
  });
}

function testsAt(document: Document, { warn }: Source): Document[] {
  const { value, file } = document;
  const isFile = typeof value === "string" && DATA_FILE.test(value) && !/[*?]|^(?!file:)\w+:\/\//.test(value);
  return isFile ? readRecords(pathOf(value, file), warn) : [document];
}

function pathOf(reference: string, from: string): string {
  const path = reference.replace(/^file:\/\//, "");
  return isAbsolute(path) ? path : join(dirname(from), path);
}

function flattened(assertions: unknown[], note: Note): Assertion[] {
  return assertions.flatMap((given) => {
    const assertion = shaped(assertionSchema, given, "an assertion");
    if (assertion.type !== "assert-set") return [assertion];
    if (assertion.threshold !== undefined) note("every assertion must hold, whatever the threshold");
    return flattened(assertion.assert ?? [], note);
  });
}

/** As chat messages whose variables are still to be filled in. */
function templateOf(
  prompts: unknown[],
  vars: JsonObject,
  from: string,
  { warn }: Source,
  note: Note,
): z.output<typeof chatSchema> {
  if (prompts.length > 1) note("only the first prompt is used");
  const [first = `{{${promptVariable(vars, prompts, note)}}}`] = prompts;
  const given = String(isRecord(first) ? (first.raw ?? first.id) : first);
  const isFile = /^file:\/\/|^[\w./-]+\.(txt|md|json|ya?ml|j2|py|[cm]?[jt]s)(:\w+)?$/.test(given);
  if (isFile && DATA_FILE.test(given)) {
    return shaped(
      chatSchema,
      readRecords(pathOf(given, from), warn).map(({ value }) => value),
      basename(given),
    );
  }
  const text = isFile ? textOf(given, from) : given;
  const [opening = "", second] = isFile ? text.split(/^---$/m) : [text];
  if (second !== undefined) note("only the first prompt is used");
  return chatSchema.safeParse(jsonIn(opening)).data ?? [{ role: "user", content: opening }];
}

function promptVariable(vars: JsonObject, prompts: unknown[], note: Note): string {
  const names = Object.keys(vars);
  const name = names.length === 1 ? names[0] : USUAL_VARIABLES.find((usual) => names.includes(usual));
  if (name === undefined) throw new Unsupported("it has no prompt. Import the config that holds its template");
  if (prompts.length === 0 && name !== "prompt") note(`with no template at hand, the variable ${name} is the prompt`);
  return name;
}

function textOf(reference: string, from: string): string {
  if (!/\.(txt|md|j2)$/i.test(reference)) throw new Unsupported(`${reference} is no text file, and no code is run`);
  try {
    return readText(pathOf(reference, from));
  } catch (error) {
    throw error instanceof InputError ? new Unsupported(error.message.replace(/\.$/, "")) : error;
  }
}

/** Plain variables alone: the rest of a template's language is code. */
function render(template: string, vars: JsonObject, from: string, note: Note): string {
  if (template.includes("{%")) throw new Unsupported("its template holds logic");
  return template.replace(/\{\{([^{}]*)\}\}/g, (whole, inside: string) => {
    const keys = inside.trim().split(".");
    const found = keys.reduce<unknown>(
      (node, key) => (isRecord(node) && Object.hasOwn(node, key) ? node[key] : undefined),
      vars,
    );
    if (Array.isArray(found) && found.length > 1) note("only the first value of a list variable is used");
    const [value] = [found].flat();
    if (value === undefined || value === null || isRecord(value))
      throw new Unsupported(`${whole} is not a plain variable of the test`);
    return String(value).startsWith("file://") ? textOf(String(value), from).trim() : String(value);
  });
}
