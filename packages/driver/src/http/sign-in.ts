import type { IncomingMessage, ServerResponse } from "node:http";
import type { TLSSocket } from "node:tls";
import { reply } from "@millrace/runtime/http";
import { bearsToken, matchesSecret } from "@millrace/runtime/rpc";
import type { Passes } from "./passes.js";

const SESSION_MS = 7 * 24 * 60 * 60_000;
/** A token has up to 1,000 characters, and URL encoding may turn each into three. */
const FORM_BYTES = 4096;

/** Decides who may see the dashboard and the metrics. */
export class SignIn {
  constructor(
    private readonly tokens: readonly string[],
    private readonly passes: Passes,
  ) {}

  admits(request: IncomingMessage): boolean {
    if (this.tokens.some((token) => bearsToken(request.headers.authorization, token))) return true;
    const prefix = `${cookieName(request)}=`;
    const cookie = request.headers.cookie?.split(/;\s*/).find((each) => each.startsWith(prefix));
    return cookie !== undefined && this.passes.accepts("session", cookie.slice(prefix.length));
  }

  /** Whether a sign-in request is valid: a link with a pass, or a posted form with the token. */
  async accepts(request: IncomingMessage, url: URL): Promise<boolean> {
    if (request.method !== "POST") return this.passes.accepts("link", url.searchParams.get("pass") ?? "");
    if (!(Number(request.headers["content-length"]) <= FORM_BYTES)) return false;
    const form = new URLSearchParams(Buffer.concat(await request.toArray()).toString());
    return this.tokens.some((token) => matchesSecret(form.get("token")?.trim() ?? "", token));
  }

  /** Sets the session cookie, and redirects, so that the link's pass does not stay in the browser's address bar. */
  welcome(request: IncomingMessage, response: ServerResponse): void {
    const cookie = [
      `${cookieName(request)}=${this.passes.issue("session", SESSION_MS)}`,
      `Max-Age=${SESSION_MS / 1000}`,
      "HttpOnly",
      // With Strict, the browser would not send the cookie after following a link from another site. Lax is safe,
      // because no route that takes the cookie changes anything.
      "SameSite=Lax",
      ...((request.socket as Partial<TLSSocket>).encrypted ? ["Secure"] : []),
    ];
    reply(response, 303, "", { location: "./", "set-cookie": cookie.join("; ") });
  }
}

/** The name includes the port, because browsers share cookies between ports, and a host may have several dashboards. */
function cookieName(request: IncomingMessage): string {
  return `millrace-${/:(\d+)$/.exec(request.headers.host ?? "")?.[1] ?? "session"}`;
}
