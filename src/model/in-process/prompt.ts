import { randomUUID } from "node:crypto";
import type { LlamaModel, Token } from "node-llama-cpp";
import { InputError, messageOf } from "../../base/errors.js";
import type { ChatMessage } from "../backend.js";
import { BEFORE_ANY_REQUEST, sharedLength } from "../probe/prefix.js";
import { compileTemplate, KNOWN_FORMATS, type Render } from "./template.js";

export interface Prompt {
  tokens: Token[];
  /** How many tokens come before the first user message: what every episode of an arm starts with. */
  stem: number;
}

/** Marks where text is cut in two for the tokenizer, so that no control token can form across it. */
const CUT = `\uE000${randomUUID()}`;

/** Turns conversations into tokens by the model's own template. Only the template can write a control token. */
export function promptEncoder(
  model: LlamaModel,
  name: string,
  warn: (text: string) => void,
): (messages: ChatMessage[]) => Prompt {
  const controls = controlTokenTexts(model);
  const render = chooseTemplate(model, name, controls, warn);
  const defuse = defuser(controls);
  if (lacksPreTokenizer(model)) {
    warn(
      `${name} does not name its pre-tokenizer, so JSON may be cut into tokens that the model never trained on, which spoils its calls. ` +
        "Use the publisher's GGUF file, or convert it with llama.cpp's convert_hf_to_gguf.py.",
    );
  }

  function encode(messages: ChatMessage[]): Token[] {
    const tokens = render(messages.map(({ role, text }) => ({ role, content: defuse(text) })))
      .split(CUT)
      .flatMap((piece, index) => model.tokenize(piece, true, index > 0 ? "trimLeadingSpace" : undefined));
    const { bos, shouldPrependBosToken } = model.tokens;
    return shouldPrependBosToken && bos !== null && tokens[0] !== bos ? [bos, ...tokens] : tokens;
  }

  return (messages) => {
    const tokens = encode(messages);
    const [first] = messages;
    if (first?.role !== "system") return { tokens, stem: 0 };
    return { tokens, stem: sharedLength(tokens, encode([first, BEFORE_ANY_REQUEST])) };
  };
}

/** llama.cpp then parts all punctuation from the space before it. Only byte-level vocabularies have a pre-tokenizer. */
function lacksPreTokenizer({ fileInfo }: LlamaModel): boolean {
  const { model, pre } = fileInfo.metadata.tokenizer.ggml;
  return model === "gpt2" && (!pre || pre === "default");
}

function controlTokenTexts(model: LlamaModel): string[] {
  // Asked of llama.cpp, which overrides the types that the file gives.
  return model.fileInfo.metadata.tokenizer.ggml.tokens.filter((text, token) => {
    const attributes = model.getTokenAttributes(token as Token);
    return text !== "" && (attributes.control || attributes.unknown);
  });
}

function defuser(controls: string[]): (text: string) => string {
  if (controls.length === 0) return (text) => text;
  const alternatives = controls.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|");
  const firstCharacter = new RegExp(`(?=${alternatives}).`, "gsu");
  return (text) => text.replace(firstCharacter, `$&${CUT}`);
}

function chooseTemplate(model: LlamaModel, name: string, controls: string[], warn: (text: string) => void): Render {
  const source = model.fileInfo.metadata.tokenizer.chat_template;
  if (source) {
    try {
      return compileTemplate(source, { bos: model.tokens.bosString ?? "", eos: model.tokens.eosString ?? "" });
    } catch (error) {
      throw new InputError(
        `The chat template of ${name} cannot be used: ${messageOf(error)}. Serve the file with llama-server and use an openai: model.`,
      );
    }
  }
  const format = KNOWN_FORMATS.find(({ opener }) => controls.includes(opener));
  if (format === undefined) throw new InputError(`${name} has no chat template. Use an instruction-tuned model.`);
  warn(`${name} has no chat template, so it may not be instruction-tuned. Using the ${format.name} turn format.`);
  return format.render;
}
