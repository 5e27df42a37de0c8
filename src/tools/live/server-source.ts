import { type Connection, createConnector, type ProcessWatcher } from "../mcp/connect.js";
import { isStructuredOnly, resultText, withholdsData } from "../mcp/content.js";
import { outputProblem } from "../mcp/schema.js";
import { type JsonObject, ServerError, type ToolDefinition, type ToolResult } from "../mcp/types.js";
import type { ResolvedServer } from "./address.js";
import { copyFixture, FIXTURE_ALIAS } from "./fixture.js";
import { aliasOf, HOME_ALIAS, PROJECT_ALIAS, rewriteJson } from "./paths.js";
import { redactJson } from "./secrets.js";
import { type Definitions, definitionChanges } from "./snapshot.js";
import type { Source } from "./source.js";

const MAX_RESULT_CHARACTERS = 200_000;

interface Shared {
  connection: Connection;
  users: number;
}

/** Starts the server at once, so that a broken one stops a run before any model is asked. */
export async function openServerSource(
  server: ResolvedServer,
  options: { toolTimeoutMs: number; warn(text: string): void; watch?: ProcessWatcher; signal?: AbortSignal },
): Promise<Source> {
  const { label, written, redactContent, paths, fixture } = server;
  const copies = new Set<ReturnType<typeof aliasOf>>();
  const hideCopies = (text: string): string => [...copies].reduce((rest, { hide }) => hide(rest), text);
  const redactMessage = (text: string): string => server.redactMessage(hideCopies(text));
  const warn = (text: string): void => options.warn(redactMessage(text));
  const defects: string[] = [];
  const connectTo = createConnector({
    label,
    written,
    signal: options.signal,
    timeoutMs: options.toolTimeoutMs,
    redact: redactMessage,
    watch: options.watch,
    warn(text) {
      if (open.size === 0 && !defects.includes(text)) defects.push(text);
      warn(text);
    },
  });
  const connect = async (): Promise<Connection> => {
    if (fixture === undefined) return connectTo(server.address);
    const { folder, remove } = copyFixture(fixture);
    const alias = aliasOf(folder, FIXTURE_ALIAS);
    copies.add(alias);
    const discard = (): void => {
      copies.delete(alias);
      remove();
    };
    const address = rewriteJson(server.address, (text) => text.replaceAll(FIXTURE_ALIAS, () => folder));
    const connection = await connectTo(address).catch((error: unknown) => {
      discard();
      throw error;
    });
    return {
      ...connection,
      call: (name, args, signal) => connection.call(name, rewriteJson(args, alias.restore), signal),
      close: () => connection.close().finally(discard),
    };
  };
  const redactNoting = (sent: string): string => {
    const text = hideCopies(sent);
    const redacted = redactContent(text);
    if (redacted !== text) warn('The server repeated a value from "env" or "headers"; the model sees "[redacted]".');
    const hidden = paths.hide(redacted);
    if (hidden !== redacted) {
      warn(
        `The server named the project's or the home folder. The model sees ${PROJECT_ALIAS} and ${HOME_ALIAS}, ` +
          "so a task that expects such a path must write it that way.",
      );
    }
    return hidden;
  };
  const definitionsOf = ({ instructions, tools }: Connection): Definitions =>
    redactJson({ instructions, tools }, redactNoting);

  const open = new Set<Connection>();
  let closed = false;
  const release = async (connection: Connection): Promise<void> => {
    await connection.close();
    open.delete(connection);
  };

  const first = await connect();
  open.add(first);
  const definitions = definitionsOf(first);
  if (definitions.tools.length === 0) {
    await first.close();
    throw new ServerError(redactMessage([`${label} (${written}) offers no tools.`, ...defects].join("\n")));
  }
  let unused: Connection | undefined = first;

  async function take(): Promise<Connection> {
    const spare = unused;
    unused = undefined;
    if (spare?.isHealthy()) return spare;
    if (spare) await release(spare);
    const connection = await connect();
    open.add(connection);
    if (closed) {
      await release(connection);
      throw new ServerError(redactMessage(`${label} was closed while it started.`));
    }
    const [change] = definitionChanges(definitions, definitionsOf(connection));
    if (change) warn(`The server's tools differ between starts (${change}). Every episode is offered the first list.`);
    return connection;
  }

  // Episodes queue here, so that those that find the server lost start only one new one between them.
  let shared: Promise<Shared | undefined> = Promise.resolve(undefined);
  function share(): Promise<Shared> {
    const next = shared.then(async (current) => {
      if (current?.connection.isHealthy()) {
        current.users++;
        return current;
      }
      if (current?.users === 0) await release(current.connection);
      return { connection: await take(), users: 1 };
    });
    shared = next.catch(() => undefined);
    return next;
  }

  return {
    definitions,
    async begin(fresh) {
      if (fresh && "object" in server.address && typeof server.address.object !== "function") {
        warn("Its one server object keeps what earlier episodes wrote. Pass a function that makes a new server.");
      }
      const held = fresh ? { connection: await take(), users: 1 } : await share();
      const { connection } = held;
      let ended = false;
      return {
        async call(name, args, signal): Promise<ToolResult> {
          const { result, protocolError } = await connection.call(name, rewriteJson(args, paths.restore), signal);
          const tool = connection.tools.find((candidate) => candidate.name === name);
          for (const finding of tool ? findings(tool, result) : []) warn(finding);
          const whole = redactNoting(resultText(result));
          const text = cut(whole);
          if (text !== whole)
            warn(`A result of "${name}" was cut at the limit of ${MAX_RESULT_CHARACTERS} characters.`);
          return { text, isError: result.isError === true, ...(protocolError && { protocolError }) };
        },
        async close() {
          if (ended) return;
          ended = true;
          if (--held.users === 0 && (fresh || !connection.isHealthy())) await release(connection);
        },
      };
    },
    async close() {
      closed = true;
      await Promise.all([...open].map(release));
    },
  };
}

/** Faults of the server that leave the call standing. An error's payload need not fit the schema for success. */
function findings({ name, outputSchema }: ToolDefinition, result: JsonObject): string[] {
  const found: string[] = [];
  if (isStructuredOnly(result)) {
    found.push(
      `"${name}" returns structuredContent with no text. The model gets it as JSON; some clients show nothing.`,
    );
  }
  if (withholdsData(result)) {
    found.push(
      `"${name}" has data only in structuredContent. The model reads just the text beside it, as in many clients. ` +
        "Put in the text all that a task needs.",
    );
  }
  if (outputSchema !== undefined && result.isError !== true) {
    const { structuredContent } = result;
    const problem =
      structuredContent === undefined ? "no structuredContent" : outputProblem(outputSchema, structuredContent);
    if (problem) found.push(`A result of "${name}" breaks its outputSchema (${problem}). Strict clients reject it.`);
  }
  return found;
}

function cut(text: string): string {
  if (text.length <= MAX_RESULT_CHARACTERS) return text;
  const kept = text.slice(0, MAX_RESULT_CHARACTERS).replace(/[\ud800-\udbff]$/, "");
  return `${kept}\n[cut: ${text.length - kept.length} more characters]`;
}
