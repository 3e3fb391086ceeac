import type { ServerResponse } from "node:http";
import { reply, TOKEN_NEEDED, type Site } from "@millrace/runtime/http";
import { MillraceError, type ErrorKind } from "@millrace/shared";
import type { Monitor } from "../monitoring/monitor.js";
import { INBOX_ROUTE, serveInbox } from "./inbox-route.js";
import { Pages } from "./pages.js";
import type { Passes } from "./passes.js";
import { SignIn } from "./sign-in.js";

export interface SiteOptions {
  /** Each of these tokens is accepted on every route. */
  readonly tokens: readonly string[];
  readonly passes: Passes;
  readonly folder: URL;
  readonly monitor: Monitor;
}

/** About as much as the dashboard shows of a job's output. */
const RECENT_OUTPUT = { lastBytes: 64 * 1024 };
const STATUSES: Partial<Record<ErrorKind, number>> = { usage: 400, unavailable: 503 };

/** What a driver serves over HTTP beside its probes. Only the route of the inboxes changes anything. */
export function driverSite({ tokens, passes, folder, monitor }: SiteOptions): Site {
  const signIn = new SignIn(tokens, passes);
  const pages = new Pages(folder);
  const questions = new Map<string, (parameter: (name: string) => string) => unknown>([
    ["/api/cluster", () => monitor.cluster()],
    ["/api/job", (get) => monitor.job(get("job"))],
    ["/api/history", (get) => monitor.history(get("job"), Number(get("since")) || 0)],
    ["/api/log", (get) => monitor.log(get("job"), get("cursor"), RECENT_OUTPUT)],
    ["/api/key", (get) => monitor.key(get("job"), get("operator"), get("key"))],
  ]);

  return async (request, response, url) => {
    const path = url.pathname;
    if (INBOX_ROUTE.test(path)) return serveInbox(request, response, path, tokens, () => monitor.leader());
    if (path === "/login")
      return (await signIn.accepts(request, url))
        ? signIn.welcome(request, response)
        : pages.sendSignIn(response, true);
    if (!signIn.admits(request))
      return path === "/" ? pages.sendSignIn(response, false) : reply(response, 401, TOKEN_NEEDED);
    if (request.method !== "GET" && request.method !== "HEAD")
      return reply(response, 405, "Only GET is served.\n", { allow: "GET, HEAD" });
    if (path === "/metrics") return (await import("./metrics.js")).sendMetrics(response, monitor);
    const question = questions.get(path);
    if (!question) return pages.send(response, path);
    await sendJson(response, () => question((name) => url.searchParams.get(name) ?? ""));
  };
}

async function sendJson(response: ServerResponse, answer: () => unknown): Promise<void> {
  try {
    reply(response, 200, JSON.stringify(await answer()), { "content-type": "application/json" });
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    reply(response, STATUSES[error.kind] ?? 409, error.message);
  }
}
