import type { Adaptation } from "../adaptations.js";
import type { ChatReply, ChatRequest } from "../backend.js";
import { refusesForm } from "../http/failures.js";
import type { Server } from "../http/server.js";
import type { HttpFailure } from "../http/transport.js";
import { ModelError } from "../types.js";
import { type Body, DROP_GRAMMAR, REMEDIES, type Remedy } from "./remedies.js";

/** Refusals of one request that are answered with another form of it. */
const MAX_FORMS = 24;

type Post = (body: Body, signal: AbortSignal) => Promise<ChatReply>;

/**
 * Sends requests in a form that the server takes. After a refusal it tries the remedies that fit, fewest first, and
 * keeps those of the first form that is accepted. They then apply to every request, whichever arm it belongs to.
 */
export function negotiator(
  server: Server,
  post: Post,
  onAdopted: (adaptation: Adaptation) => void,
): (request: ChatRequest, body: Body) => Promise<ChatReply> {
  const adopted = new Set<Remedy>();
  // What the server has taken once is not the cause of a later refusal, and changing it would set arms apart.
  const needless = new Set<Remedy>();

  return async (request, plain) => {
    const allowed = REMEDIES.filter((remedy) => remedy !== DROP_GRAMMAR || request.schemaOptional);
    const formWith = (trial: Remedy[]): Form =>
      formOf(
        plain,
        allowed.filter((remedy) => adopted.has(remedy) || trial.includes(remedy)),
      );
    const trials: Remedy[][] = [[]];
    let tried = 0;
    let repeated = false;
    let form = formWith([]);
    let reported: HttpFailure | undefined;

    const send = async (signal: AbortSignal): Promise<ChatReply> => {
      const reply = await post(form.body, signal);
      for (const remedy of allowed) {
        if (!form.applied.includes(remedy)) {
          if (remedy.judgedByShape && !needless.has(remedy) && remedy.apply(form.body)) needless.add(remedy);
        } else if (!adopted.has(remedy)) {
          adopted.add(remedy);
          if (remedy.adaptation) onAdopted(remedy.adaptation);
        }
      }
      return reply;
    };

    const adapt = (failure: HttpFailure): boolean | HttpFailure => {
      if (!refusesForm(failure)) return false;
      const refusal = `${failure.detail} ${failure.code}`;
      if (request.schema !== undefined && !request.schemaOptional && DROP_GRAMMAR.fits(refusal)) {
        throw new ModelError("The model server cannot constrain calls. Use --calls prompted.", { fatal: true });
      }
      const trial = trials[tried] ?? [];
      // A complaint about something that was only tried would mislead.
      if (reported === undefined || !trial.some((remedy) => remedy.fits(refusal))) reported = failure;
      for (const remedy of allowed) {
        if (form.applied.includes(remedy) || needless.has(remedy)) continue;
        if (!remedy.fits(refusal) || remedy.apply(form.body) === undefined) continue;
        // Such words are vague, so the refusal must come twice before it changes what the model sees.
        if (remedy.judgedByShape && !repeated) trials.push(trial);
        repeated ||= remedy.judgedByShape === true;
        const next = [...trial, remedy];
        const isKnown = trials.some((other) => other.length === next.length && next.every((r) => other.includes(r)));
        if (!isKnown) trials.push(next);
      }
      const next = trials[++tried];
      if (next === undefined || tried >= MAX_FORMS) return reported;
      form = formWith(next);
      return true;
    };

    const reply = await server.chat(request, send, adapt);
    const adaptations = form.applied.flatMap(({ adaptation }) => adaptation ?? []);
    return adaptations.length === 0 ? reply : { ...reply, adaptations };
  };
}

interface Form {
  body: Body;
  /** The remedies that changed something. */
  applied: Remedy[];
}

function formOf(body: Body, remedies: Remedy[]): Form {
  return remedies.reduce<Form>(
    (form, remedy) => {
      const changed = remedy.apply(form.body);
      return changed === undefined ? form : { body: changed, applied: [...form.applied, remedy] };
    },
    { body, applied: [] },
  );
}
