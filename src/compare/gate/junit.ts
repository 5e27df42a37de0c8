import { forXml } from "../../base/escape.js";
import { effectText } from "../probe/gate/sections.js";
import { moveName } from "../probe/moves.js";
import { tokenGrowth } from "./message.js";
import { renderGateText } from "./render.js";
import type { GateResult } from "./result.js";

interface Case {
  name: string;
  problem?: "failure" | "error" | "skipped";
  message: string;
  detail?: string;
}

const UNPLAYED: GateResult["reason"][] = ["identical", "token_growth", "tokens_only", "dry_run"];

/** One case for the tokens, one for the verdict on behaviour, and one for each scenario or, of probes, each tool. */
export function renderGateJunit(result: GateResult): string {
  const cases = [tokensCase(result), behaviourCase(result), ...scenarioCases(result), ...toolCases(result)];
  const count = (problem: Case["problem"]): number => cases.filter((item) => item.problem === problem).length;
  const totals = `tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}"`;
  const name = `tooltrial gate${result.behaviour?.scripted ? " (scripted solver, not a model)" : ""}`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="${name}" ${totals} skipped="${count("skipped")}">`,
    ...cases.map(caseXml),
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

function tokensCase({ reason, tokens }: GateResult): Case {
  return {
    name: "token growth",
    problem: reason === "token_growth" ? "failure" : undefined,
    message: tokenGrowth(tokens),
  };
}

function behaviourCase(result: GateResult): Case {
  const byExitCode = { 0: undefined, 1: "failure", 3: "error", 4: "error" } as const;
  const skipped = UNPLAYED.includes(result.reason) || (result.verdict === "undecided" && result.exitCode === 0);
  const problem = skipped ? "skipped" : byExitCode[result.exitCode];
  return { name: "behaviour", problem, message: result.message, detail: renderGateText(result) };
}

/** A scenario fails only when its own test says so. A lower count alone may be chance. */
function scenarioCases({ behaviour }: GateResult): Case[] {
  return (behaviour?.scenarios ?? []).map(({ name, pairs, base, head, collapsed }) => ({
    name: `scenario ${name}`,
    problem: collapsed ? "failure" : base === 0 ? "skipped" : undefined,
    message: pairs === 0 ? "not played" : `base solved ${base}/${pairs}, head ${head}/${pairs}`,
  }));
}

function toolCases({ probes }: GateResult): Case[] {
  const problems = { within: undefined, past: "failure", unexplored: "skipped" } as const;
  return (probes?.tools ?? []).map((effect) => ({
    name: `tool ${moveName(effect.tool)}`,
    problem: problems[effect.standing],
    message: effectText(effect),
  }));
}

function caseXml({ name, problem, message, detail = message }: Case): string {
  const body =
    problem === undefined
      ? `<system-out>${forXml(detail)}</system-out>`
      : `<${problem} message="${forXml(message)}">${forXml(detail)}</${problem}>`;
  return `    <testcase classname="tooltrial.gate" name="${forXml(name)}">${body}</testcase>`;
}
