import type { LlamaModel, SequenceEvaluateOptions, Token } from "node-llama-cpp";
import { InputError, messageOf } from "../../base/errors.js";
import type { Backend, ChatReply, ChatRequest } from "../backend.js";
import { LEAST_ROOM } from "../probe/prefix.js";
import { type Prober, PromptTooLong } from "../probe/types.js";
import { SAMPLER } from "../sampler.js";
import { ModelError, type ModelSettings } from "../types.js";
import { type Engine, startEngine } from "./engine.js";
import { generate } from "./generate.js";
import { grammarFor } from "./grammar.js";
import { importLibrary, type Runtime, startRuntime } from "./library.js";
import { digestOf } from "./model-file.js";
import { promptEncoder } from "./prompt.js";
import { replyReader, type WithSequence } from "./reply-reader.js";
import { sourceOf } from "./source.js";
import { tokenSpeller } from "./token-bytes.js";

export interface InProcessBackend extends Backend {
  readReplies: Prober["read"];
}

type Warn = (text: string) => void;

/** Opens `gguf:FILE` or `hf:OWNER/REPO:QUANT`. Only the vocabulary is loaded until a reply is needed. */
export async function openInProcess(spec: string, settings: ModelSettings, warn: Warn): Promise<InProcessBackend> {
  const { path, name, fetch } = await sourceOf(spec, settings, warn);
  const runtime = await startRuntime(await importLibrary());
  try {
    // Only now, since gigabytes are of no use where llama.cpp does not run.
    await fetch?.();
    const [vocabulary, digest] = await Promise.all([loadVocabulary(runtime, path), digestOf(path, settings.cacheDir)]);
    const serverVersion = `llama.cpp ${runtime.llama.llamaCppRelease.release}`;
    return {
      identity: { name, backend: "in-process", digest, serverVersion, sampler: SAMPLER },
      maxContextSize: vocabulary.fileInsights.trainContextSize,
      noNativeTools: "the in-process back end has no parser for a template's own call format",
      countTokens: async (text) => vocabulary.tokenize(text).length,
      ...openChat({ runtime, vocabulary, path, name }, settings, warn),
    };
  } catch (error) {
    await runtime.llama.dispose();
    throw error;
  }
}

async function loadVocabulary({ llama, loggedErrors }: Runtime, path: string): Promise<LlamaModel> {
  try {
    return await llama.loadModel({ modelPath: path, vocabOnly: true, gpuLayers: 0 });
  } catch (error) {
    const message = `cannot be loaded: ${messageOf(error)}${loggedErrors()}. If it was cut short, download it again.`;
    throw new InputError([{ file: path, message }]);
  }
}

function openChat(
  { runtime, vocabulary, path, name }: { runtime: Runtime; vocabulary: LlamaModel; path: string; name: string },
  settings: ModelSettings,
  warn: Warn,
): Pick<InProcessBackend, "contextSize" | "chat" | "readReplies" | "close"> {
  const encode = promptEncoder(vocabulary, name, warn);
  const spell = tokenSpeller(vocabulary);
  const contextSize = Math.min(settings.contextSize, vocabulary.fileInsights.trainContextSize ?? Infinity);
  const closing = new AbortController();
  const pending = new Set<Promise<unknown>>();
  let engine: Promise<Engine> | undefined;

  function loadEngine(): Promise<Engine> {
    engine ??= startEngine(runtime, { path, contextSize, cacheDir: settings.cacheDir, warn }).catch((cause) => {
      throw new ModelError(
        `${name} cannot be loaded with a context of ${contextSize} tokens: ${messageOf(cause)}${runtime.loggedErrors()}. Check that the file is whole and that memory suffices.`,
        { fatal: true, cause },
      );
    });
    return engine;
  }

  async function samplingFor({ seed, schema }: ChatRequest): Promise<SequenceEvaluateOptions> {
    const { topK, topP, minP } = SAMPLER;
    const sampling = { topK, topP, minP, temperature: settings.temperature, seed };
    if (schema === undefined) return sampling;
    const grammar = await runtime.llama.createGrammar({ grammar: grammarFor(schema) });
    const grammarEvaluationState = new runtime.library.LlamaGrammarEvaluationState({ model: vocabulary, grammar });
    return { ...sampling, grammarEvaluationState };
  }

  /** Each use of a sequence has the whole timeout, from when its turn comes. */
  function sequencesUntil(signal: AbortSignal | undefined): WithSequence {
    return async (wanted, work) => {
      let deadline = Infinity;
      function checkpoint(): void {
        signal?.throwIfAborted();
        closing.signal.throwIfAborted();
        if (performance.now() > deadline)
          throw new ModelError(`${name} gave no reply in ${settings.timeoutMs / 1000} s.`);
      }
      function begin(): void {
        deadline = performance.now() + settings.timeoutMs;
        checkpoint();
      }
      checkpoint();
      return (await loadEngine()).run(wanted, begin, (sequence, states) => work(sequence, states, checkpoint));
    };
  }

  async function reply(request: ChatRequest, isEnoughText?: (written: string) => boolean): Promise<ChatReply> {
    const prompt = encode(request.messages);
    const room = contextSize - prompt.tokens.length;
    if (room < 1) return { text: "", stop: "context_overflow", usage: { prompt: prompt.tokens.length } };
    const maxTokens = Math.min(room, settings.maxOutputTokens);
    const sampling = await samplingFor(request);
    // A template may open the model's thinking itself, and a call drafted there is not yet its reply.
    const opened = /<think>\s*$/.exec(vocabulary.detokenize(prompt.tokens.slice(-8), true))?.[0] ?? "";
    const isEnough = isEnoughText && ((tokens: Token[]) => isEnoughText(opened + vocabulary.detokenize(tokens, true)));
    const { tokens, ended, evaluated } = await sequencesUntil(request.signal)(
      prompt.tokens,
      (sequence, states, checkpoint) =>
        generate(sequence, states, { prompt, sampling, maxTokens, isEnough, checkpoint }),
    );
    return {
      text: vocabulary.detokenize(tokens, true),
      stop: ended || tokens.length < maxTokens ? "done" : "output_limit",
      usage: {
        prompt: prompt.tokens.length,
        // Servers count the token that ends the turn.
        output: tokens.length + Number(ended),
        cached: Math.max(0, prompt.tokens.length - evaluated),
      },
    };
  }

  /** Closing waits for this work, and whatever goes wrong in it is a `ModelError`. */
  async function tracked<T>(start: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    signal?.throwIfAborted();
    closing.signal.throwIfAborted();
    const work = start();
    pending.add(work);
    try {
      return await work;
    } catch (cause) {
      signal?.throwIfAborted();
      if (cause instanceof ModelError) throw cause;
      throw new ModelError(`${name} failed: ${messageOf(cause)}${runtime.loggedErrors()}`, { cause });
    } finally {
      pending.delete(work);
    }
  }

  return {
    contextSize,
    chat: (request, isEnough) => tracked(() => reply(request, isEnough), request.signal),
    async readReplies(messages, signal) {
      const prompt = await tracked(async () => encode(messages), signal);
      const room = contextSize - prompt.tokens.length;
      if (room < LEAST_ROOM) throw new PromptTooLong(name, contextSize, prompt.tokens.length);
      const reader = replyReader({ vocabulary, spell }, prompt, room - 1, sequencesUntil(signal));
      return { ...reader, next: (tokens, hints) => tracked(() => reader.next(tokens, hints), signal) };
    },
    async close() {
      closing.abort(new ModelError(`${name} was closed.`, { fatal: true }));
      await Promise.allSettled(pending);
      await (await engine?.catch(() => undefined))?.close();
      await runtime.llama.dispose();
    },
  };
}
