import { Template } from "@huggingface/jinja";
import { orUndefined } from "../../base/errors.js";

export interface Turn {
  role: string;
  content: string;
}

/** The text of a conversation, up to where the model's next turn begins. */
export type Render = (turns: Turn[]) => string;

/** Turn formats for a file that carries no template, known by the token that opens a turn. */
export const KNOWN_FORMATS: { name: string; opener: string; render: Render }[] = [
  {
    name: "Gemma",
    opener: "<start_of_turn>",
    render: (turns) =>
      `${foldSystem(turns)
        .map(
          ({ role, content }) => `<start_of_turn>${role === "user" ? role : "model"}\n${content.trim()}<end_of_turn>\n`,
        )
        .join("")}<start_of_turn>model\n`,
  },
  {
    name: "ChatML",
    opener: "<|im_start|>",
    render: (turns) =>
      `${turns.map(({ role, content }) => `<|im_start|>${role}\n${content}<|im_end|>\n`).join("")}<|im_start|>assistant\n`,
  },
];

const PROBE: Turn[] = [
  { role: "system", content: "probe-system" },
  { role: "user", content: "probe-user" },
  { role: "assistant", content: "probe-assistant" },
  { role: "user", content: "probe-result" },
];

/** Throws when the template cannot be parsed, or loses part of a plain conversation. */
export function compileTemplate(source: string, tokens: { bos: string; eos: string }): Render {
  const template = new Template(source);
  const direct: Render = (messages) =>
    template.render({
      messages,
      add_generation_prompt: true,
      // As on Ollama and llama-server.
      enable_thinking: false,
      bos_token: tokens.bos,
      eos_token: tokens.eos,
      // Llama's templates print today's date unless given one, and a prompt must not change overnight.
      date_string: "26 Jul 2024",
    });
  const folded: Render = (turns) => direct(foldSystem(turns));
  // Some templates refuse a system message outright. Any other fault shows again below.
  if (orUndefined(() => showsEveryTurn(direct))) return direct;
  if (showsEveryTurn(folded)) return folded;
  throw new Error("it leaves messages out of the prompt");
}

function showsEveryTurn(render: Render): boolean {
  const text = render(PROBE);
  return PROBE.every((turn) => text.includes(turn.content));
}

/** For a model that has no system role. */
function foldSystem(turns: Turn[]): Turn[] {
  const [first, second, ...rest] = turns;
  if (first?.role !== "system") return turns;
  if (second?.role !== "user") return [{ role: "user", content: first.content }, ...turns.slice(1)];
  return [{ role: "user", content: `${first.content}\n\n${second.content}` }, ...rest];
}
