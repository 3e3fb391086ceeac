import { resolve } from "node:path";
import type { OptionChecks } from "../option-checks.js";

const FILE_PARAMETERS = ["sslrootcert", "sslcert", "sslkey"];
const TLS_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full", "no-verify"];

/** Where a database is, and how to log in to it. */
export class PostgresAddress {
  /** Such as `PostgreSQL at db:5432/shop`. For messages, so without a password. */
  readonly description: string;
  /** Whether to connect without TLS to a server that has none. */
  readonly tlsIsOptional: boolean;
  // A private field of the language, so that printing a connector does not show the password.
  readonly #url: URL;

  constructor(checks: Pick<OptionChecks<{ url: string }>, "text" | "wrong">) {
    // The form for a Unix socket has a user and no host, which URL refuses.
    const text = checks.text("url").trim();
    const filled = text.replace(/^(\w+:\/\/[^/]*@)\//, "$1localhost/");
    const url = URL.canParse(filled) ? new URL(filled) : undefined;
    // An @ after the host means that a password was cut in two, and a part of it would be shown as the host.
    if (!url || !/^postgres(ql)?:\/\//.test(url.href) || `${url.pathname}${url.search}${url.hash}`.includes("@")) {
      throw checks.wrong(
        "needs a url such as postgres://USER:PASSWORD@HOST:5432/DATABASE. " +
          "Pass a user or a password through encodeURIComponent if it has any of @ / ? # %",
      );
    }
    const parameters = url.searchParams;
    const mode = parameters.get("sslmode");
    if (mode !== null && !TLS_MODES.includes(mode))
      throw checks.wrong(`needs one of ${TLS_MODES.join(", ")} as the sslmode in its url`);
    this.#url = url;
    this.tlsIsOptional = mode === "allow" || mode === "prefer";
    const host = parameters.get("host") ?? (url.hostname || "localhost");
    this.description = `PostgreSQL at ${host}:${parameters.get("port") ?? (url.port || 5432)}${url.pathname}`;
  }

  /** The URL for the client, with `sslmode` meaning what it means to `psql`. Files are taken from `directory`. */
  connectionString(directory: string, withoutTls = false): string {
    const url = new URL(this.#url);
    const parameters = url.searchParams;
    if (parameters.get("sslrootcert") === "system") {
      parameters.delete("sslrootcert");
      parameters.set("sslmode", "verify-full");
    }
    for (const name of FILE_PARAMETERS)
      if (parameters.has(name)) parameters.set(name, resolve(directory, parameters.get(name)!));
    if (parameters.get("sslmode") === "no-verify") parameters.set("sslmode", "require");
    if (this.tlsIsOptional) parameters.set("sslmode", withoutTls ? "disable" : "prefer");
    parameters.set("uselibpqcompat", "true");
    return url.href;
  }
}
