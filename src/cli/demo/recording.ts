import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { InputError } from "../../base/errors.js";
import { hashOf, sha256 } from "../../base/hash.js";
import { parseJson } from "../../base/json.js";
import { type Backend, chatReplySchema } from "../../model/backend.js";
import { modelOver } from "../../model/model.js";
import { identitySchema, type Model, type ModelSettings } from "../../model/types.js";

export const RECORDING_FILE = fileURLToPath(new URL("../../../demo/recording.json", import.meta.url));

const RECORD_AGAIN = "In a clone, scripts/record-demo.mjs records it again.";

/** All that a back end answered, each under the hash of what it was asked. */
const recordingSchema = z.object({
  format: z.literal(1),
  model: identitySchema.omit({ callMode: true }),
  settings: z.object({ temperature: z.number(), contextSize: z.number(), maxOutputTokens: z.number() }),
  replies: z.record(z.string(), chatReplySchema),
  /** Absent where the model's tokenizer is out of reach. */
  tokenCounts: z.record(z.string(), z.number()).optional(),
});
export type Recording = z.infer<typeof recordingSchema>;

export function readRecording(file = RECORDING_FILE): Recording {
  const parsed = recordingSchema.safeParse(parseJson(readFileSync(file, "utf8")));
  if (parsed.success) return parsed.data;
  throw new InputError([{ file, message: `is damaged, or in another version's format. ${RECORD_AGAIN}` }]);
}

export function emptyRecording(backend: Backend, settings: ModelSettings): Recording {
  const { temperature, contextSize, maxOutputTokens } = settings;
  return {
    format: 1,
    model: backend.identity,
    settings: { temperature, contextSize, maxOutputTokens },
    replies: {},
    ...(backend.countTokens && { tokenCounts: {} }),
  };
}

/**
 * A back end that answers from the recording, and adds to it what it has to ask of `source`. `onUse` hears of every key.
 * The recording holds raw text, so prompts are built and replies parsed as for any model.
 */
export function recordedBackend(recording: Recording, source?: Backend, onUse?: (key: string) => void): Backend {
  async function recalled<T>(
    entries: Record<string, T>,
    asked: unknown,
    ask: () => Promise<T> | undefined,
  ): Promise<T> {
    // Not canonical JSON: the order of a schema's keys is part of the prompt.
    const key = sha256(JSON.stringify(asked)).slice(0, 12);
    const answer = entries[key] ?? (await ask());
    if (answer === undefined) {
      throw new InputError(
        `The demo's recording is out of date: a bundled scenario, tool set or prompt has changed since it was made. Name a live model with --model. ${RECORD_AGAIN}`,
      );
    }
    entries[key] = answer;
    onUse?.(key);
    return answer;
  }
  const { model, replies, tokenCounts } = recording;
  return {
    identity: model,
    chat(request, isEnough) {
      const { seed, schema, tools, messages } = request;
      return recalled(replies, [seed, schema, tools, messages], () => source?.chat(request, isEnough));
    },
    ...(tokenCounts && { countTokens: (text) => recalled(tokenCounts, text, () => source?.countTokens?.(text)) }),
    close: async () => source?.close(),
  };
}

/** Its name says that it is a recording in every report, and keeps its folder apart from a live run's. */
export function replayedModel(recording: Recording, settings: ModelSettings, onUse?: (key: string) => void): Model {
  const identity = { ...recording.model, name: `recording of ${recording.model.name}`, digest: hashOf(recording) };
  const model = modelOver({ ...recordedBackend(recording, undefined, onUse), identity }, "prompted", settings);
  // As cached replies, so that nothing takes the replay's speed for the model's.
  return { ...model, complete: async (request) => ({ ...(await model.complete(request)), fromCache: true }) };
}
