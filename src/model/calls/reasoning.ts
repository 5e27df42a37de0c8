const CLOSERS: Record<string, string> = {
  "<think>": "</think>",
  "[THINK]": "[/THINK]",
  "<|channel>thought": "<channel|>",
};
const TAG = /<\/?think>|\[\/?THINK\]|<\|channel>thought|<channel\|>/;
const TOKEN = new RegExp(String.raw`\\.|["\n]|= ?'(?:[^'\\\n]|\\.){0,2000}'|${TAG.source}`, "g");

/**
 * Parts a reply from the thinking that a server left in it. The opening tag may have been part of the prompt, and a
 * reply that was cut has no closing one. A tag inside double quotes, or a Python keyword's single ones, is an argument's text.
 */
export function splitReasoning(reply: string): { text: string; reasoning: string } {
  if (!TAG.test(reply)) return { text: reply, reasoning: "" };
  const thoughts: string[] = [];
  let text = "";
  let from = 0;
  let quoted = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(reply); match !== null; match = TOKEN.exec(reply)) {
    const [token] = match;
    if (token === '"' || token === "\n") quoted = token === '"' && !quoted;
    if (quoted && token.startsWith("=")) TOKEN.lastIndex = match.index + 1;
    if (quoted || token.length <= 2 || token.startsWith("=")) continue;
    const before = reply.slice(from, match.index);
    const closer = CLOSERS[token];
    if (closer === undefined) {
      if (from === 0) thoughts.push(before);
      else text += before;
    } else {
      const end = reply.indexOf(closer, TOKEN.lastIndex);
      text += before;
      thoughts.push(reply.slice(TOKEN.lastIndex, end < 0 ? undefined : end));
      TOKEN.lastIndex = end < 0 ? reply.length : end + closer.length;
    }
    from = TOKEN.lastIndex;
  }
  if (from === 0) return { text: reply, reasoning: "" };
  return { text: (text + reply.slice(from)).trim(), reasoning: thoughts.join("\n").trim() };
}
