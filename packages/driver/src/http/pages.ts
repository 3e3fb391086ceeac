import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { ServerResponse } from "node:http";
import { reply } from "@millrace/runtime/http";

const HTML = "text/html; charset=utf-8";

/** The only files that are served, by URL path. No part of a request is ever used as a file name. */
const FILES = new Map<string, readonly [file: string, type: string]>([
  ["/", ["index.html", HTML]],
  ["/app.js", ["app.js", "text/javascript; charset=utf-8"]],
  ["/app.css", ["app.css", "text/css; charset=utf-8"]],
  ["/icon.svg", ["icon.svg", "image/svg+xml"]],
]);

const NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'";
/** With Trusted Types and no policy, the browser itself refuses to turn any string into markup. */
const APP_POLICY =
  `${NOTHING}; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; form-action 'none'; ` +
  `require-trusted-types-for 'script'; trusted-types 'none'`;

/** The built files of the dashboard. */
export class Pages {
  constructor(private readonly folder: URL) {}

  async send(response: ServerResponse, path: string): Promise<void> {
    const [file, type] = FILES.get(path) ?? [];
    if (!file) return reply(response, 404, "There is no such page.\n");
    const content = await readFile(new URL(file, this.folder));
    reply(response, 200, content, { "content-type": type, "content-security-policy": APP_POLICY });
  }

  /** Sends the only page that needs no token. Its styles are inline, because the style sheet does need the token. */
  async sendSignIn(response: ServerResponse, refused: boolean): Promise<void> {
    const page = await readFile(new URL("sign-in.html", this.folder), "utf8");
    const style = createHash("sha256")
      .update(/<style>(.*)<\/style>/s.exec(page)![1]!)
      .digest("base64");
    reply(response, 401, refused ? page.replace(' role="alert" hidden', ' role="alert"') : page, {
      "content-type": HTML,
      "content-security-policy": `${NOTHING}; style-src 'sha256-${style}'; img-src data:; form-action 'self'`,
    });
  }
}
