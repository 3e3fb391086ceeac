import { totalmem } from "node:os";
import { logLevels, type LogLevel } from "@millrace/runtime";
import type { Submission } from "@millrace/shared";
import { InvalidArgumentError, Option } from "commander";

export const DEFAULT_DRIVER = "127.0.0.1:7177";
export const DEFAULT_CHECKPOINT = ".millrace";
export const DEFAULT_TASK_TIMEOUT_MS = 10 * 60_000;
export const DEFAULT_HEAP_BYTES = 4 * 1024 ** 3;

/** A flag that can also be set by its `MILLRACE_*` variable. */
export function flag(syntax: string, description: string): Option {
  const option = new Option(syntax, description);
  const variable = `MILLRACE_${option.name().toUpperCase().replaceAll("-", "_")}`;
  // Commander treats any value of a boolean flag's variable as true, even "false". So unset those that mean off.
  const off = option.isBoolean() ? ["", "0", "false"] : [""];
  if (off.includes(process.env[variable] ?? "")) delete process.env[variable];
  return option.env(variable);
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

export function parseDuration(text: string): number {
  const ms = quantity(text, { ms: 1, s: 1000, m: 60_000, h: 3_600_000 });
  if (ms >= 1) return ms;
  throw new InvalidArgumentError("Give a duration with its unit, such as 500ms, 2s, 5m or 1h.");
}

function parseSize(text: string): number {
  const bytes = quantity(text.replace(/i?B$/i, ""), { k: 1024, m: 1024 ** 2, g: 1024 ** 3 });
  if (bytes >= 1) return bytes;
  throw new InvalidArgumentError("Give a size with its unit, such as 512MB or 4GB.");
}

function quantity(text: string, units: Record<string, number>): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  return Math.round(Number(amount) * (units[unit] ?? NaN));
}

function addParam(text: string, params: Record<string, string>): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...params, [text.slice(0, at)]: text.slice(at + 1) };
}

function addRename(text: string, renames: JobFlags["rename"]): JobFlags["rename"] {
  const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (from === undefined || to === undefined) throw new InvalidArgumentError("Write it as OLD=NEW.");
  return [...renames, [from, to]];
}

export interface JobFlags {
  readonly param: Record<string, string>;
  readonly batchInterval?: number;
  readonly rename: Submission["renames"];
  readonly dropState: Submission["drops"];
}

export const jobFlags = (): Option[] => [
  flag("-p, --param <name=value>", "a parameter of the job; repeat it for more")
    .argParser(addParam)
    .default({}, "none"),
  flag("--batch-interval <duration>", "overrides the job's interval, such as 500ms").argParser(parseDuration),
  flag("--rename <old=new>", "give what is stored under one name to another; repeat it for more")
    .argParser(addRename)
    .default([], "none"),
  flag("--drop-state <name>", "delete what is stored under a name; repeat it for more")
    .argParser((name, names: readonly string[]) => [...names, name])
    .default([], "none"),
];

export const checkpointFlag = (): Option =>
  flag("--checkpoint <location>", "where state is kept: a folder or a redis:// URL");

export const driverFlag = (): Option =>
  flag("--driver <host:port>", "the driver; list its standbys too, with commas").default(DEFAULT_DRIVER);

export const jsonFlag = (description = "print JSON"): Option => flag("--json", description);

export interface ProcessFlags {
  readonly logLevel: LogLevel;
  readonly maxHeap: number;
}

export const processFlags = (level: LogLevel): Option[] => [
  flag("--log-level <level>", "for the log on standard error").choices(logLevels).default(level),
  flag("--max-heap <size>", "the JavaScript heap that each job may use in each process")
    .argParser(parseSize)
    .default(DEFAULT_HEAP_BYTES, "4GB"),
];

export const taskTimeoutFlag = (): Option =>
  flag("--task-timeout <duration>", "how long a job's code may go without progress")
    .argParser(parseDuration)
    .default(DEFAULT_TASK_TIMEOUT_MS, "10m");

export const cacheFlag = (): Option =>
  flag("--cache-dir <folder>", "where the files that jobs ship are kept (default: in the temporary folder)");

export const stateMemoryFlag = (): Option =>
  flag("--max-state-memory <size>", "the state that one executor may hold, over all jobs")
    .argParser(parseSize)
    .default(Math.floor(0.75 * Math.min(totalmem(), process.constrainedMemory() || Infinity)), "3/4 of the memory");

export interface SecurityFlags {
  readonly tokenFile?: string;
  readonly tls?: boolean;
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsMutual?: boolean;
  readonly tlsServerName?: string;
}

export const securityFlags = (role: "server" | "client"): Option[] =>
  [
    flag("--token-file <file>", "holds the token, unless MILLRACE_TOKEN does (default: ~/.config/millrace/token)"),
    flag("--tls", "use TLS; any other --tls flag implies it"),
    flag("--tls-ca <file>", "the authority to trust, in place of the system's"),
    flag("--tls-cert <file>", "this process's certificate"),
    flag("--tls-key <file>", "this process's private key"),
    flag("--tls-server-name <name>", "the name that certificates must carry, in place of the host dialled"),
    ...(role === "server" ? [flag("--tls-mutual", "serve only callers with a certificate from --tls-ca")] : []),
  ].map((option) => option.helpGroup("Security:"));

export interface ClientFlags extends SecurityFlags {
  readonly driver: string;
  readonly json?: boolean;
}

export const clientFlags = (): Option[] => [driverFlag(), ...securityFlags("client")];
