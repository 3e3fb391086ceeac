import { formatAddress, parseAddress, type JobsReply, type Tls } from "@millrace/runtime/rpc";
import { checkJobName, MillraceError } from "@millrace/shared";
import { Drivers } from "./drivers.js";
import { createJobHandle, DEFAULT_TIMEOUT_MS, type JobHandle } from "./job-handle.js";
import { Patience } from "./patience.js";
import { linkToRemoteJob } from "./remote-job.js";

export interface ConnectOptions {
  /** `HOST:PORT`. List the standbys too, in an array or with commas. The default is `MILLRACE_DRIVER`, or else `127.0.0.1:7177`. */
  readonly driver?: string | readonly string[];
  /** What `millrace token` printed, or the cluster's token. The default is `MILLRACE_TOKEN`. */
  readonly token?: string;
  /** `true` trusts the system's authorities. `ca`, `cert` and `key` are the contents of PEM files. */
  readonly tls?:
    | boolean
    | {
        readonly ca?: string | Uint8Array;
        readonly cert?: string | Uint8Array;
        readonly key?: string | Uint8Array;
        readonly serverName?: string;
      };
  /** How long a call goes on trying while no driver runs the job. The default is 30 seconds. */
  readonly timeoutMs?: number;
}

export interface Client {
  job(name: string): JobHandle;
  /** It needs the cluster's token. */
  jobs(): Promise<JobSummary[]>;
  /** Later calls are refused. An idle client keeps no process alive, so this is seldom needed. */
  close(): Promise<void>;
}

export interface JobSummary {
  readonly name: string;
  readonly state: "running" | "waiting" | "stopped" | "failed";
  /** Why it waits or has failed, or else empty. */
  readonly reason: string;
  /** The last committed batch, or 0. */
  readonly batch: number;
}

/** Makes a client for a cluster. It connects at the first call, and follows the leader from driver to driver. */
export function connect(options: ConnectOptions = {}): Client {
  checkNames("connect", options, ["driver", "token", "tls", "timeoutMs"]);
  const { driver = process.env["MILLRACE_DRIVER"] || "127.0.0.1:7177", timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (!(typeof timeoutMs === "number" && timeoutMs >= 0)) throw wrong("timeoutMs must be a number of milliseconds");
  const addresses = String(driver)
    .split(",")
    .map((address) => formatAddress(parseAddress(address)));
  const drivers = new Drivers(addresses, { token: tokenOf(options), tls: tlsOf(options) });
  const handles = new Map<string, JobHandle>();
  return {
    job(name) {
      checkJobName(name);
      if (!handles.has(name)) handles.set(name, createJobHandle(linkToRemoteJob(drivers, name), timeoutMs));
      return handles.get(name)!;
    },
    async jobs() {
      const ask = () => drivers.call<JobsReply>((client, metadata, done) => client.jobs({}, metadata, done));
      return (await new Patience(timeoutMs).repeat(ask)).jobs as JobSummary[];
    },
    close: () => drivers.close(),
  };
}

function tokenOf({ token = process.env["MILLRACE_TOKEN"] }: ConnectOptions): string {
  if (typeof token === "string" && /^[!-~]{1,1000}$/.test(token.trim())) return token.trim();
  throw wrong("give it a token, or set MILLRACE_TOKEN. `millrace token JOB --can send,read` prints one");
}

function tlsOf({ tls }: ConnectOptions): Tls | undefined {
  if (!tls) return undefined;
  if (tls === true) return { mutual: false };
  checkNames("tls", tls, ["ca", "cert", "key", "serverName"]);
  const [ca, cert, key] = [tls.ca, tls.cert, tls.key].map((pem) => (pem === undefined ? pem : Buffer.from(pem)));
  if (!cert !== !key) throw wrong("tls.cert and tls.key go together. Give both");
  if ([ca, cert, key].some((pem) => pem && !pem.includes("-----BEGIN ")))
    throw wrong("tls.ca, tls.cert and tls.key are the contents of PEM files, and not their paths");
  return { ca, identity: cert && key && { cert, key }, mutual: false, serverName: tls.serverName };
}

/** It shows no values, which may be secrets. */
function checkNames(what: string, options: unknown, known: readonly string[]): void {
  const isObject = typeof options === "object" && options !== null;
  const unknown = isObject ? Object.keys(options).find((name) => !known.includes(name)) : undefined;
  if (isObject && unknown === undefined) return;
  throw wrong(`${what} takes an object with ${known.join(", ")}${unknown ? `, and has no option "${unknown}"` : ""}`);
}

function wrong(problem: string): MillraceError {
  return new MillraceError("usage", `connect: ${problem}.`);
}
