import { reply, TOKEN_NEEDED, type Site } from "@millrace/runtime/http";
import { Scrape } from "@millrace/runtime/metrics";
import { bearsToken } from "@millrace/runtime/rpc";
import type { Session, SessionOptions } from "./session.js";

/** What an executor serves over HTTP beside its probes. The driver has the metrics of each job. */
export function executorSite(options: SessionOptions, membership: () => Session["membership"]): Site {
  return async (request, response, url) => {
    if (!bearsToken(request.headers.authorization, options.security.token)) return reply(response, 401, TOKEN_NEEDED);
    if (url.pathname !== "/metrics")
      return reply(response, 404, "An executor serves /metrics, /healthz and /readyz.\n");
    const threads = membership()?.threads;
    const scrape = new Scrape();
    const gauge = (name: string, help: string, value: number): void => scrape.gauge(name, help, [[{}, value]]);
    gauge("millrace_executor_joined", "1 while a driver has taken this executor in.", threads ? 1 : 0);
    gauge("millrace_executor_jobs", "Jobs that have a thread here.", threads?.jobs.length ?? 0);
    gauge("millrace_executor_state_bytes", "Memory that the state of all jobs takes here.", threads?.stateBytes ?? 0);
    gauge("millrace_executor_state_limit_bytes", "What --max-state-memory allows.", options.stateBudgetBytes);
    await scrape.send(response);
  };
}
