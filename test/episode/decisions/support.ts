import type { Script } from "../../support/fake-prober.js";
import { callText } from "../../support/fake-prober.js";

/** The first id of this kind in the results so far. */
export const idIn = (read: string[], prefix: string) => new RegExp(`${prefix}-\\d+`).exec(read.join())?.[0];

export const listedIn = (question: string) => [...question.matchAll(/^- (\w+)/gm)].map(([, id]) => id);

/**
 * For the tools of `compact`, on an incident whose evidence is in the alerting server's last hour of logs. It gives the
 * first option of the closing question 60%, and after an error it mends its call only if told what is valid.
 */
export const investigator: Script = ({ prompt, read }) => {
  const options = listedIn(prompt);
  if (options.length > 0) {
    return Object.fromEntries(
      options.map((id, place) => [`{"cause": "${id}", "server": ""}`, place === 0 ? 0.6 : 0.1]),
    );
  }
  const [incident_id, server_id] = [idIn(read, "inc"), idIn(read, "srv")];
  const stop = callText("submit_diagnosis", { diagnosis: "x" });
  if (read.length === 1) return { [callText("list_open_incidents")]: 1 };
  if (read.length === 2) {
    return {
      [callText("get_incident_context", { incident_id })]: 0.7,
      [callText("query_logs", { server_id: "web" })]: 0.3,
    };
  }
  if (read.length === 3) return { [callText("list_sources", { server_id })]: 1 };
  if (read.length === 4) {
    return {
      [callText("query_logs", { server_id })]: 0.4,
      [callText("query_logs", { server_id, end: "5 days ago" })]: 0.24,
      [callText("query_logs", { server_id: "web" })]: 0.16,
      [stop]: 0.2,
    };
  }
  const mends = /Valid values|must come before/.test(prompt) ? 0.7 : 0.2;
  return {
    [callText("query_logs", { server_id })]: mends,
    [callText("list_open_incidents")]: 0.1,
    [stop]: 0.9 - mends,
  };
};
