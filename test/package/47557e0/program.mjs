// Written for the library as it was at this folder's commit. It must keep running, unedited.
import { gate, inspect, report, run } from "tooltrial";

const warnings = [];
const common = { model: "openai:fake", baseUrl: process.argv[2], scenarios: "tasks.yaml", cache: false };
const hooks = { warn: (text) => warnings.push(text), signal: new AbortController().signal };

const { folder, errors, summary } = await run({
  ...common,
  ...hooks,
  toolsets: ["office.yaml", "swapped.yaml"],
  seeds: 2,
});
const turned = await report([folder], { base: "swapped" });
const { tokens, tools } = await inspect("office.yaml", { toolTimeout: "30s" });
const gates = [];
for (const head of ["reworded.yaml", "swapped.yaml"]) {
  let heard = 0;
  const progress = ({ pairs }) => (heard = pairs);
  const result = await gate({ ...common, ...hooks, base: "office.yaml", head, margin: 0.3, maxTime: "5m", progress });
  const { verdict, reason, exitCode, behaviour } = result;
  gates.push({ verdict, reason, exitCode, heard, random: behaviour.random, scenarios: behaviour.scenarios });
}
const refusal = await run({ seeds: 0 }).catch(({ name }) => name);

const solved = ({ comparisons }) => comparisons.find(({ metric }) => metric === "solved").difference;
console.log(
  JSON.stringify({
    errors,
    arms: summary.arms.map((arm) => [arm.toolset, arm.episodes, arm.solved.value]),
    differences: [solved(summary), solved(turned)],
    inspected: [tokens, tools.map(({ name }) => name)],
    gates,
    refusal,
  }),
);
