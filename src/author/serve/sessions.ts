import type { Refusal } from "./guards.js";

const MINUTE_MS = 60_000;

export interface SessionLimits {
  maxSessions: number;
  idleTimeoutMs: number;
  callsPerMinute: number;
}

export interface Session<State> {
  state: State;
  usedAt: number;
  /** When each call of the last minute was made, oldest first. */
  recentCalls: number[];
}

export interface Sessions<State> {
  /** Counts as use. */
  find(key: string): Session<State> | undefined;
  open(key: string, create: () => State): Session<State> | Refusal;
  end(key: string): void;
  /** Books calls against the session's limit; refused ones are not booked. */
  admit(session: Session<State>, calls: number): Refusal | undefined;
  count(): number;
}

function retryAfter(ms: number): Record<string, string> {
  return { "retry-after": String(Math.max(1, Math.ceil(ms / 1000))) };
}

export function createSessions<State>(limits: SessionLimits, now = (): number => performance.now()): Sessions<State> {
  // In order of last use, so that the idle ones are found at the front without a timer.
  const sessions = new Map<string, Session<State>>();

  function dropIdle(): void {
    for (const [key, session] of sessions) {
      if (now() - session.usedAt < limits.idleTimeoutMs) return;
      sessions.delete(key);
    }
  }

  return {
    find(key) {
      dropIdle();
      const session = sessions.get(key);
      if (session === undefined) return undefined;
      session.usedAt = now();
      sessions.delete(key);
      sessions.set(key, session);
      return session;
    },
    open(key, create) {
      dropIdle();
      const [oldest] = sessions.values();
      if (oldest !== undefined && sessions.size >= limits.maxSessions) {
        const message = `The server is at its limit of ${limits.maxSessions} sessions (--max-sessions).`;
        return { status: 503, message, headers: retryAfter(oldest.usedAt + limits.idleTimeoutMs - now()) };
      }
      const session = { state: create(), usedAt: now(), recentCalls: [] };
      sessions.set(key, session);
      return session;
    },
    end: (key) => void sessions.delete(key),
    admit({ recentCalls }, calls) {
      const time = now();
      while ((recentCalls[0] ?? time) <= time - MINUTE_MS) recentCalls.shift();
      const excess = recentCalls.length + calls - limits.callsPerMinute;
      if (excess > 0) {
        const message = `This client is at its limit of ${limits.callsPerMinute} calls a minute (--calls-per-minute).`;
        return { status: 429, message, headers: retryAfter((recentCalls[excess - 1] ?? time) + MINUTE_MS - time) };
      }
      for (let booked = 0; booked < calls; booked++) recentCalls.push(time);
      return undefined;
    },
    count() {
      dropIdle();
      return sessions.size;
    },
  };
}
