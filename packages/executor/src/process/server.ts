import { setTimeout } from "node:timers/promises";
import { serveHttp, type HttpAddress, type Site } from "@millrace/runtime/http";
import {
  addHealthService,
  createServer,
  isWildcard,
  listen,
  services,
  toStatus,
  type Address,
  type ShuffleHandlers,
} from "@millrace/runtime/rpc";
import { MillraceError } from "@millrace/shared";
import { Session, type SessionOptions } from "./session.js";

export interface ExecutorOptions extends SessionOptions {
  readonly listen: Address;
  readonly advertise: Address | undefined;
  /** Where to serve probes and metrics over HTTP. */
  readonly http: HttpAddress | undefined;
  /**
   * How long to look for a driver at startup. After it has joined one, the executor looks for the next without limit.
   */
  readonly connectTimeoutMs: number;
}

export interface Executor {
  /** Resolves once the executor has left, and rejects if it cannot join. */
  readonly ended: Promise<void>;
  /** Leaves gracefully: the driver first moves this executor's shards to others. */
  leave(): void;
  abort(): void;
}

const REDIAL_MS = 200;
/**
 * A driver that did not answer is skipped for this long. Each call to a frozen driver takes seconds to time out, and a
 * standby may have taken over by then.
 */
const SKIP_SILENT_MS = 4000;

export async function startExecutor(options: ExecutorOptions): Promise<Executor> {
  const { drivers, security, log } = options;
  let session: Session | undefined;
  let leaving = false;

  const server = createServer(security);
  const wrongAddress = toStatus(new MillraceError("unavailable", "another executor has that address"));
  const shuffle: ShuffleHandlers = {
    Greet: ({ request }, reply) => reply(session?.membership?.id === request.sender ? null : wrongAddress, {}),
    Pull(call) {
      const membership = session?.membership;
      if (membership?.id === call.request.sender) membership.links.accept(call.request.receiver, call);
      else call.emit("error", wrongAddress);
    },
  };
  server.addService(services.Shuffle.service, shuffle);
  const whyNotReady = (): string | undefined => (leaving ? "draining" : session?.isJoined ? undefined : "no driver");
  addHealthService(server, ["millrace.Shuffle"], whyNotReady);
  const port = await listen(server, options.listen, security);
  const loadSite = async (): Promise<Site> =>
    (await import("./site.js")).executorSite(options, () => (session?.isJoined ? session.membership : undefined));
  const http =
    options.http && (await serveHttp({ address: options.http, tls: security.tls, log, whyNotReady, loadSite }));
  if (http) log.info({ url: http.origin }, "Serving probes and metrics");
  const advertised = options.advertise ?? { host: isWildcard(options.listen.host) ? "" : options.listen.host, port };

  const serve = async (): Promise<void> => {
    let giveUpAt = performance.now() + options.connectTimeoutMs;
    const problems = new Map<string, string>();
    let skipped = { driver: "", until: 0 };
    let jobs: readonly string[] = [];
    for (let turn = 0; !leaving; turn++) {
      const driver = drivers[turn % drivers.length]!;
      if (driver === skipped.driver && performance.now() < skipped.until) continue;
      session = new Session(driver, { ...advertised, jobs }, options);
      const reason = await session.ended;
      if (session.timedOut && new Set(drivers).size > 1)
        skipped = { driver, until: performance.now() + SKIP_SILENT_MS };
      if (!reason || leaving) return;
      if (reason.kind === "refused") throw reason;
      if (session.membership) {
        giveUpAt = Infinity;
        jobs = session.lastJobs;
        session.membership.log.warn(`Lost the driver at ${reason.message}. Looking for one`);
      }
      problems.set(driver, reason.message);
      if (performance.now() > giveUpAt && problems.size === new Set(drivers).size) {
        const tried = [...problems.values()].join("; ");
        throw new MillraceError(
          "unavailable",
          `No driver answers at ${tried}. Start one with \`millrace driver\`, or check --driver.`,
        );
      }
      await setTimeout(REDIAL_MS);
    }
  };
  return {
    ended: serve().finally(() => {
      server.forceShutdown();
      http?.close();
    }),
    leave() {
      leaving = true;
      session?.leave();
    },
    abort() {
      leaving = true;
      session?.abort();
    },
  };
}
