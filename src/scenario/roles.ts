import { HOUR, MINUTE } from "./times.js";
import type { Level, RoleName } from "./types.js";

type Noise = [source: string, level: Level, every: number, message: string];

/** What a healthy server of one kind has and does. */
interface Role {
  /** The seed picks one for the servers' names. */
  prefixes: string[];
  /** The roles that it depends on, unless the scenario says otherwise. */
  calls: RoleName[];
  /** Each metric's normal level. */
  metrics: Record<string, number>;
  noise: Noise[];
  /** Loud, old and harmless errors in the first source of `noise`. The seed gives each server one. */
  decoys: string[];
}

const LINUX: Noise[] = [
  ["system", "info", 20 * MINUTE, "systemd[1]: Started session-{{100..999}}.scope"],
  ["kernel", "info", 8 * HOUR, "perf: lowering sample rate to {{20..79}}000"],
];
const RELEASES: Noise = ["deploy", "info", 5 * HOUR, "release {{version}} is live"];
const SETTINGS: Noise = ["deploy", "info", 5 * HOUR, "settings {{version}} applied"];

export const ROLES: Record<RoleName, Role> = {
  app: {
    prefixes: ["app", "api", "shop"],
    calls: ["postgres", "redis"],
    metrics: {
      "clock.offset_seconds": 0,
      "cpu.percent": 35,
      "http.error_percent": 0.8,
      "http.latency_ms": 120,
      "memory.used_percent": 52,
    },
    noise: [
      ["app", "info", MINUTE, "GET {{path}} 200 {{20..180}}ms"],
      ["app", "warn", 15 * MINUTE, "client used deprecated /v1/cart"],
      ...LINUX,
      RELEASES,
    ],
    decoys: [
      "avatar {{int}}.png not found, using default",
      "coupon SAVE{{10..50}} rejected: unknown code",
      "no translation for locale pt-AO, using en",
    ],
  },
  nginx: {
    prefixes: ["web", "edge", "proxy"],
    calls: ["app"],
    metrics: {
      "cpu.percent": 18,
      "disk.used_percent": 41,
      "http.error_percent": 0.8,
      "http.latency_ms": 140,
      "http.requests_per_min": 900,
    },
    noise: [
      ["nginx", "info", MINUTE, '{{ip}} "GET {{path}} HTTP/1.1" 200 {{300..9000}}'],
      ["nginx", "warn", 15 * MINUTE, "*{{int}} request body is buffered to a temporary file"],
      ...LINUX,
      SETTINGS,
    ],
    decoys: [
      '*{{int}} open() "/srv/www/favicon.ico" failed (2: No such file or directory)',
      '*{{int}} directory index of "/srv/www/img/" is forbidden',
    ],
  },
  postgres: {
    prefixes: ["db", "pg"],
    calls: [],
    metrics: {
      "cpu.percent": 30,
      "cpu.steal_percent": 0.5,
      "db.failed_writes": 2,
      "db.query_ms": 12,
      "disk.inodes_percent": 14,
      "disk.used_percent": 58,
    },
    noise: [
      ["postgres", "info", 2 * MINUTE, "connection authorized: user=shop database=shop"],
      ["postgres", "info", 5 * MINUTE, "checkpoint complete: wrote {{100..999}} buffers"],
      ...LINUX,
      SETTINGS,
    ],
    decoys: [
      'relation "old_reports" does not exist',
      'syntax error at or near "FORM"',
      'column "nickname" does not exist',
    ],
  },
  redis: {
    prefixes: ["cache", "redis"],
    calls: [],
    metrics: { "cache.hit_percent": 93, "cpu.percent": 12, "disk.used_percent": 22, "memory.used_percent": 64 },
    noise: [
      ["redis", "info", 5 * MINUTE, "Background saving started by pid {{pid}}"],
      ["redis", "info", 5 * MINUTE, "DB saved on disk"],
      ...LINUX,
      SETTINGS,
    ],
    decoys: ["ERR unknown command 'STATS' from {{ip}}", "WRONGTYPE reply for key promo:{{int}}"],
  },
  worker: {
    prefixes: ["worker", "batch"],
    calls: ["postgres", "redis"],
    metrics: {
      "cpu.percent": 40,
      "disk.used_percent": 35,
      "memory.used_percent": 47,
      "queue.length": 30,
      "queue.wait_seconds": 8,
    },
    noise: [
      ["worker", "info", MINUTE, "heartbeat sent in {{2..30}}ms"],
      ["worker", "warn", 15 * MINUTE, "option retry_wait is deprecated"],
      ...LINUX,
      RELEASES,
    ],
    decoys: ["font Inter not found, using default", "no logo for shop {{int}}, leaving it blank"],
  },
  host: {
    prefixes: ["host", "node"],
    calls: [],
    metrics: { "cpu.percent": 20, "disk.used_percent": 40, "load.average": 0.9, "memory.used_percent": 45 },
    noise: [...LINUX, SETTINGS],
    decoys: ["sshd[{{pid}}]: banner exchange from {{ip}}: invalid format"],
  },
};
