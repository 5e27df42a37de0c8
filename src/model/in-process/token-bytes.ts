import type { LlamaModel, Token } from "node-llama-cpp";
import type { ReplyToken } from "../probe/types.js";

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);
/** A byte-level vocabulary writes these bytes as the characters from U+0100 on, and the others as themselves. */
const MOVED_BYTES = BYTES.filter((byte) => byte <= 0x20 || (byte >= 0x7f && byte <= 0xa0) || byte === 0xad);

/** What each token adds to a reply. The library gives only text, in which part of a character is lost. */
export function tokenSpeller(vocabulary: LlamaModel): (id: Token) => ReplyToken {
  const known = new Map<Token, ReplyToken>();
  // Some vocabularies drop the space that opens a text, so each token is spelled after another.
  const before = vocabulary.tokenize("a");

  function bytesOf(id: Token): Uint8Array {
    if (vocabulary.isEogToken(id)) return new Uint8Array();
    const text = vocabulary.detokenize([id], true, before);
    if (!text.includes("\uFFFD")) return Buffer.from(text);
    const { tokens, model } = vocabulary.fileInfo.metadata.tokenizer.ggml;
    const entry = tokens[id] ?? "";
    if (/^<0x[0-9A-F]{2}>$/.test(entry)) return Buffer.from(entry.slice(3, 5), "hex");
    if (model !== "gpt2") return Buffer.from(text);
    return Uint8Array.from(
      entry,
      (character) => MOVED_BYTES[character.charCodeAt(0) - 0x100] ?? character.charCodeAt(0),
    );
  }

  return (id) => {
    if (!known.has(id)) known.set(id, { id, bytes: bytesOf(id) });
    return known.get(id) as ReplyToken;
  };
}
