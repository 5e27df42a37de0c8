// Writes the manual's command reference from the built commands: `npm run build && node scripts/write-commands.mjs [FILE]`.
import { writeFileSync } from "node:fs";
import { examplesOf, pathOf } from "../build/cli/commands.js";
import { MODEL_GROUP } from "../build/cli/flags.js";
import { buildProgram } from "../build/cli/program.js";

const program = await buildProgram();
const help = program.createHelp();
const commands = program.commands.flatMap((command) => (command.commands.length > 0 ? command.commands : [command]));
const optionsOf = (command) => command.options.filter(({ hidden }) => !hidden);

/** `<file...>` becomes `FILE…`, which markdown leaves alone. */
const plain = (usage) =>
  usage
    .replace(/<([^>]+)>|(?<=\[)[\w-]+(\.\.\.)?(?=\])/g, (all, name) => (name ?? all).toUpperCase())
    .replaceAll("...", "…");
const item = (term, description) => `- \`${plain(term)}\`: ${description.replaceAll('"', "")}`;
const argumentItem = (argument) => {
  const name = `${argument.name()}${argument.variadic ? "..." : ""}`;
  return item(argument.required ? `<${name}>` : `[${name}]`, help.argumentDescription(argument));
};
const optionItem = (option) => item(option.flags, help.optionDescription(option));

/** For each flag, the wording that most commands give it, if at least two do. */
function sharedOptions() {
  const options = commands.flatMap(optionsOf);
  const uses = (option) => options.filter((other) => optionItem(other) === optionItem(option)).length;
  const rarestFirst = options.filter((option) => uses(option) > 1).sort((a, b) => uses(a) - uses(b));
  return [...new Map(rarestFirst.map((option) => [option.long, option])).values()].sort((a, b) =>
    a.long < b.long ? -1 : 1,
  );
}

const shared = sharedOptions();
const isShared = (option) => shared.some((each) => optionItem(each) === optionItem(option));
const modelFlags = new Set(
  commands.flatMap(optionsOf).flatMap(({ long, helpGroupHeading }) => (helpGroupHeading === MODEL_GROUP ? [long] : [])),
);

function sharedLine(command) {
  const inGroup = ({ helpGroupHeading }) => helpGroupHeading === MODEL_GROUP;
  const named = optionsOf(command).filter((option) => isShared(option) && !inGroup(option));
  const lacking = command.options.filter((option) => inGroup(option) && option.hidden && modelFlags.has(option.long));
  const list = (options) => `\`${options.map(({ long }) => long).join(" ")}\``;
  const parts = [
    named.length > 0 && list(named),
    command.options.some(inGroup) && `the model flags${lacking.length > 0 ? ` but ${list(lacking)}` : ""}`,
  ].filter(Boolean);
  return parts.length > 0 ? [`- Also ${parts.join(" and ")}`] : [];
}

function section(command) {
  const summary = command.description().replace(/^./, (letter) => letter.toUpperCase());
  const own = optionsOf(command).filter((option) => !isShared(option));
  const lines = [...command.registeredArguments.map(argumentItem), ...own.map(optionItem), ...sharedLine(command)];
  return `## ${pathOf(command).replace("tooltrial ", "")}\n\n${summary}: \`${examplesOf(command)[0]}\`\n\n${lines.join("\n")}`;
}

const page = [
  "# Commands",
  "<!-- Written by scripts/write-commands.mjs. -->",
  "`tooltrial COMMAND --help` prints the same, with more examples. [Shared flags](#shared-flags) and [model flags](#model-flags) are explained once, at the end.",
  ...commands.map(section),
  "## Shared flags",
  shared
    .filter(({ long }) => !modelFlags.has(long))
    .map(optionItem)
    .join("\n"),
  "## Model flags",
  shared
    .filter(({ long }) => modelFlags.has(long))
    .map(optionItem)
    .join("\n"),
];
writeFileSync(process.argv[2] ?? new URL("../docs/reference/commands.md", import.meta.url), `${page.join("\n\n")}\n`);
