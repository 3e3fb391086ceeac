import { Connection, parseRedisUrl, type Client } from "@millrace/redis";
import { MillraceError } from "@millrace/shared";
import type { OptionChecks } from "../option-checks.js";

export interface RedisOptions {
  /** In any form that a checkpoint's URL takes, such as `redis://:PASSWORD@HOST:6379/0`. */
  readonly url: string;
  readonly key: string;
}

/** One key on one Redis, with a connection that opens at its first use. */
export class RedisKey {
  readonly name: string;
  /** For messages, so without a password. */
  readonly description: string;
  readonly address: string;
  private readonly url: string;
  private connection: Connection<void> | undefined;

  constructor(
    checks: Pick<OptionChecks<RedisOptions>, "text">,
    private readonly type: "stream" | "hash",
  ) {
    this.url = checks.text("url").trim();
    this.name = checks.text("key");
    const server = parseRedisUrl(this.url).description;
    this.description = `The ${type} ${JSON.stringify(this.name)} in Redis at ${server}`;
    this.address = `${server} ${this.name}`;
  }

  /** The name of a key of Millrace's own, in the same Cluster slot as this one. */
  companionKey(purpose: string): string {
    const hasTag = /^[^{]*\{[^}]+\}/.test(this.name);
    return `millrace:${hasTag ? this.name : `{${this.name}}`}:${purpose}`;
  }

  request<T>(directory: string, send: (client: Client) => Promise<T>): Promise<T> {
    this.connection ??= new Connection(parseRedisUrl(this.url, directory), (reply, where) =>
      this.explain(reply, where),
    );
    return this.connection.request(undefined, send);
  }

  async close(): Promise<void> {
    const { connection } = this;
    this.connection = undefined;
    await connection?.close();
  }

  private explain(reply: string, where: string): MillraceError | undefined {
    const key = JSON.stringify(this.name);
    if (reply.includes("WRONGTYPE")) {
      return new MillraceError(
        "refused",
        `In ${where}, ${key} is not a ${this.type}. Choose another key, or delete it.`,
      );
    }
    if (/NOPERM|can't (run this command|access at least one)|ACL failure/.test(reply)) {
      const cure = "Grant the ACL rules listed in docs/connectors.md";
      return new MillraceError(
        "refused",
        `${where} denies this user a command on ${key}, or on ${this.companionKey("*")}. ${cure}.`,
      );
    }
    // These two errors would recur on every attempt, so they fail the job. Other replies are left to the connection.
    if (!/^CROSSSLOT|^ERR .*user_script/.test(reply)) return undefined;
    return new MillraceError("refused", `${where} rejects a command on ${key}: ${reply.slice(0, 200)}`);
  }
}
