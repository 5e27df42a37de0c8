import { converse } from "../../src/episode/agent/loop.js";
import { scoreEpisode } from "../../src/episode/score/score.js";
import { resultFactsOf, transcriptOf } from "../../src/episode/score/transcript.js";

let callCount = 0;

export const call = (name, args = {}) => ({ id: `call-${callCount++}`, name, arguments: args });

/** A reply made of text, of calls, or of its own fields. */
function replyOf(given) {
  const fields = typeof given === "string" ? { text: given } : Array.isArray(given) ? { calls: given } : given;
  return { text: "", calls: [], stop: "done", usage: {}, ...fields };
}

export const offered = (name, more = {}) => ({
  name,
  ownName: name,
  readOnly: true,
  inputSchema: { type: "object", properties: { path: { type: "string" } } },
  ...more,
});

export const CLOSING = {
  prompt: "Go.",
  truth: { options: ["a", "b"].map((id) => ({ id, label: id })), answer: "a", needsEvidence: true },
};

/** Runs the real loop on a list of replies. An error in the list is thrown, and the last reply repeats. */
export async function converseBy(replies, { tools = [offered("read")], result = () => ({}), ...assignment } = {}) {
  const requests = [];
  const sent = [];
  const model = {
    async complete(request) {
      const given = replies[Math.min(requests.push(request), replies.length) - 1];
      if (given instanceof Error) throw given;
      return replyOf(given);
    },
  };
  const session = {
    tools,
    async call(name, args) {
      sent.push(name);
      return { text: "result", isError: false, ...result(name, args) };
    },
    close: async () => {},
  };
  const conversation = await converse(model, session, {
    style: "task",
    prompt: "Go.",
    maxSteps: 10,
    seedFor: (step) => (step === "closing" ? 0 : step),
    ...assignment,
  });
  return { conversation, requests, sent, tools };
}

/** Scores a conversation from what would be stored of it. */
export function scoreBy(conversation, tools, key, kind = "closing" in key ? "incident" : "task") {
  const { ending, closing, state } = conversation;
  const stored = {
    kind,
    ending,
    state,
    closing: closing && { question: closing.question, reply: closing.reply.text },
    transcript: transcriptOf(conversation),
    scoring: { key, results: resultFactsOf(conversation) },
  };
  return scoreEpisode(JSON.parse(JSON.stringify(stored)), tools);
}
