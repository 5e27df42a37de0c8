import { parseDuration } from "../../base/duration.js";
import { suggestOrList } from "../../base/errors.js";
import type { ParameterKind } from "../../scenario/world/types.js";
import { OPERATIONS } from "../../scenario/world/vocabulary.js";
import { servedName } from "./compile.js";
import type { ArgumentSpec, CallSpec, Design, ToolSpec } from "./format.js";
import { ACTION } from "./merge.js";
import {
  ARGUMENTS,
  argumentOf,
  bindingsOf,
  CALL_OPTIONS,
  COUNTS,
  own,
  parametersOf,
  parseReference,
} from "./references.js";
import { fieldsOf, itemOf, shapeOf } from "./shapes.js";

interface Fault {
  path: PropertyKey[];
  message: string;
}

const TOOL_NAME = /^[\w.-]{1,128}$/;
const KEY = /^[A-Za-z][\w-]*$/;
const MAX_CALLS = 50;

/** What a schema cannot see: every operation, parameter, field and reference must exist and fit. */
export function findFaults(design: Design): Fault[] {
  const tools = Object.entries(design.tools);
  if (tools.length === 0) return [{ path: ["tools"], message: "A tool set needs at least one tool." }];
  const names = tools.map(([key]) => servedName(design, key));
  const ofTools = tools.flatMap(([key, tool], index) => {
    const name = names[index] ?? key;
    return under(
      ["tools", key],
      [
        ...nameFaults(name),
        ...unless(names.indexOf(name) === index, `Two tools are named "${name}". Rename one.`),
        ...toolFaults(tool),
      ],
    );
  });
  return [...ofTools, ...under(["merge_into"], mergeFaults(design))];
}

function nameFaults(name: string): Fault[] {
  return unless(TOOL_NAME.test(name), `The tool name "${name}" must be 1 to 128 letters, digits, "_", "-" or ".".`);
}

function mergeFaults({ merge_into: name, loading, results, tools }: Design): Fault[] {
  if (name === undefined) return [];
  const all = Object.values(tools).flatMap((tool) => Object.entries(tool.arguments));
  const kind = ({ type, enum: choices }: ArgumentSpec): string => JSON.stringify([type, choices]);
  const clash = all.find(
    ([key, one]) => key === ACTION || all.some(([k, other]) => k === key && kind(one) !== kind(other)),
  );
  return [
    ...nameFaults(name),
    ...unless(
      loading === "upfront" && results !== "structured",
      'A merged tool cannot have "loading: on-demand" or "results: structured".',
    ),
    ...unless(
      clash === undefined,
      `The argument "${clash?.[0]}" would mean two things in the merged tool. Rename one.`,
    ),
  ];
}

function toolFaults(tool: ToolSpec): Fault[] {
  const calls = Object.entries(tool.calls);
  const keyFaults = (key: string): Fault[] =>
    unless(KEY.test(key), `"${key}" must start with a letter and hold only letters, digits, "_" or "-".`);
  return [
    ...unless(calls.length > 0 && calls.length <= MAX_CALLS, `A tool needs from 1 to ${MAX_CALLS} calls.`),
    ...Object.entries(tool.arguments).flatMap(([name, argument]) =>
      under(["arguments", name], [...keyFaults(name), ...argumentFaults(argument)]),
    ),
    ...calls.flatMap(([name, call], index) =>
      under(
        ["calls", name],
        [
          ...keyFaults(name),
          ...unless(name !== ARGUMENTS, `"${ARGUMENTS}" stands for the tool's arguments. Give this call another name.`),
          ...callFaults(call, tool, Object.fromEntries(calls.slice(0, index))),
        ],
      ),
    ),
  ];
}

function argumentFaults(argument: ArgumentSpec): Fault[] {
  const { type, default: fallback, enum: choices } = argument;
  if (type === "time") {
    return [
      ...unless(choices === undefined, "A time argument cannot have an enum."),
      ...(fallback === undefined ? [] : under(["default"], durationFaults(String(fallback)))),
    ];
  }
  const fits = (value: unknown): boolean => (type === "integer" ? Number.isInteger(value) : typeof value === type);
  const fallbackFits = fallback === undefined || (fits(fallback) && (choices?.includes(fallback) ?? true));
  return [
    ...under(["enum"], unless(choices?.every(fits) ?? true, `Every choice must be of type ${type}.`)),
    ...under(
      ["default"],
      unless(fallbackFits, `The default must be of type ${type}, and in the enum if there is one.`),
    ),
  ];
}

function callFaults(call: CallSpec, tool: ToolSpec, earlier: ToolSpec["calls"]): Fault[] {
  const shape = shapeOf(call.op);
  if (shape === undefined) return under(["op"], unknown("operation", call.op, Object.keys(OPERATIONS)));
  const parameters = parametersOf(call.op);
  const fields = Object.keys(fieldsOf(call.op));
  return [
    ...Object.entries(parameters).flatMap(([name, { required }]) =>
      unless(!required || name in call, `${call.op} needs the parameter "${name}".`),
    ),
    ...bindingsOf(call).flatMap(([name, value]) => {
      const kind = own(parameters, name)?.kind;
      const valid = [...Object.keys(parameters), ...CALL_OPTIONS];
      return under(
        [name],
        kind ? bindingFaults(kind, value, tool, earlier) : unknown(`parameter of ${call.op}`, name, valid),
      );
    }),
    ...(call.fields ?? []).flatMap((field, index) =>
      fields.includes(field) ? [] : under(["fields", index], unknown(`field of ${call.op}`, field, fields)),
    ),
    ...Object.entries(call.when ?? {}).flatMap(([name, value]) => under(["when", name], whenFaults(name, value, tool))),
    ...COUNTS.flatMap((key) => under([key], countFaults(call[key], tool))),
    ...unless(
      Array.isArray(shape) || COUNTS.every((key) => call[key] === undefined),
      `${call.op} returns one record, so it takes no limit, page or sample.`,
    ),
    ...under(["page"], unless(call.page === undefined || call.limit !== undefined, "A page needs a limit: its size.")),
  ];
}

function bindingFaults(kind: ParameterKind, value: string, tool: ToolSpec, earlier: ToolSpec["calls"]): Fault[] {
  const reference = parseReference(value);
  if (reference === undefined) {
    if (value.startsWith("$"))
      return fault(`"${value}" is no reference. Write $args.NAME or $CALL.FIELD, and nothing else.`);
    return kind === "time" ? durationFaults(value) : [];
  }
  const { source, field } = reference;
  if (source === ARGUMENTS) {
    const type = own(tool.arguments, field)?.type;
    if (type === undefined) return unknown("argument", field, Object.keys(tool.arguments));
    const wanted = kind === "time" ? "time" : "string";
    return unless(type === wanted, `The argument "${field}" must have "type: ${wanted}" to be used here.`);
  }
  const op = own(earlier, source)?.op;
  if (op === undefined) return unknown("earlier call", source, [ARGUMENTS, ...Object.keys(earlier)]);
  if (shapeOf(op) === undefined) return [];
  const shape = own(fieldsOf(op), field);
  if (shape === undefined) return unknown(`field of ${op}`, field, Object.keys(fieldsOf(op)));
  return unless(itemOf(shape) === kind, `${value} does not hold what this parameter takes (${kind}).`);
}

function whenFaults(name: string, value: string | number | boolean, tool: ToolSpec): Fault[] {
  const argument = own(tool.arguments, name);
  if (argument === undefined) return unknown("argument", name, Object.keys(tool.arguments));
  if (argument.enum === undefined || argument.enum.includes(value)) return [];
  return unknown(`choice of "${name}"`, String(value), argument.enum.map(String));
}

function countFaults(value: string | number | undefined, tool: ToolSpec): Fault[] {
  if (typeof value !== "string") return [];
  const name = argumentOf(value);
  if (name === undefined) return fault(`Write a whole number above 0, or $args.NAME, in place of "${value}".`);
  const type = own(tool.arguments, name)?.type;
  if (type === undefined) return unknown("argument", name, Object.keys(tool.arguments));
  return unless(type === "integer", `The argument "${name}" must have "type: integer" to be used here.`);
}

function durationFaults(text: string): Fault[] {
  return unless(
    parseDuration(text) !== undefined,
    `Write how far back as a duration, such as 3h, in place of "${text}".`,
  );
}

function unknown(what: string, name: string, valid: string[]): Fault[] {
  return fault(`Unknown ${what}: "${name}".${suggestOrList(name, valid)}`);
}

function unless(holds: boolean, message: string): Fault[] {
  return holds ? [] : fault(message);
}

function fault(message: string): Fault[] {
  return [{ path: [], message }];
}

function under(path: PropertyKey[], faults: Fault[]): Fault[] {
  return faults.map((found) => ({ ...found, path: [...path, ...found.path] }));
}
