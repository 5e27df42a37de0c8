import { answerText, callText, type Script } from "../../support/fake-prober.js";

/**
 * A stand-in that finds its way in every bundled design. Vague names put it off, explicit ones help it, it mends a
 * call only when told what is valid, and it guesses at the closing question.
 */
export const standIn: Script = ({ system, prompt, read }) => {
  const idOf = (prefix: string) => new RegExp(`${prefix}-\\d+`).exec(read.join())?.[0];
  const options = [...prompt.matchAll(/^- ([^:\n]+)/gm)].map(([, id]) => id);
  if (options.length > 0) {
    const answer = (id) =>
      prompt.includes('"cause"') ? `{"cause": "${id}", "server": "${idOf("srv")}"}` : answerText(id);
    return Object.fromEntries(options.map((id) => [answer(id), 0.2]));
  }
  const tools = [...system.matchAll(/^\{"name":"\w+","description".*$/gm)].map(([line]) => JSON.parse(line));
  if (!system.includes("submit_diagnosis")) return { [callText("list_environments")]: 0.5, [answerText()]: 0.5 };
  const stop = callText("submit_diagnosis", { diagnosis: "x" });
  if (/"(patterns|lines)":\[\{|patterns:\n/.test(prompt)) return { [stop]: 1 };

  const taking = (argument: string) => tools.find(({ parameters }) => parameters.properties[argument]).name;
  const [action, name, args] =
    read.length === 1
      ? [
          "list_open_incidents",
          tools.find(({ description }) => /open( incidents| now)|anything wrong/.test(description)).name,
          {},
        ]
      : read.length === 2
        ? ["get_incident_context", taking("incident_id"), { incident_id: idOf("inc") }]
        : ["query_logs", taking("source"), { server_id: idOf("srv") }];
  const call = callText(name, name === "monitoring" ? { action, ...args } : args);
  const byNames = system.includes('"browse"') ? 0.3 : system.includes("summarise_server") ? 0.9 : 0.7;
  const byErrors = /Valid values|must come before/.test(prompt)
    ? 0.8
    : /"(patterns|log_sources)":\[\]/.test(prompt) && 0.2;
  // Designs differ by a little more in one world than in another.
  const wobble = ((Number(idOf("inc")?.slice(4) ?? 0) + system.length) % 7) / 500;
  const right = (byErrors || byNames) * (1 + wobble);
  // A probe of arguments may open the reply with any tool that holds evidence.
  const others = tools.map((tool) => [callText(tool.name, { server_id: idOf("srv") }), 1e-6]);
  return { ...Object.fromEntries(others), [call]: right, [stop]: 1 - right };
};
