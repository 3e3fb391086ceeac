import { readFileSync, truncateSync } from "node:fs";
import { Redis } from "ioredis";
import { startRedis, type RedisServer } from "../tests/support/redis-server.js";
import { Proxy } from "./proxy.js";

/** What each step of a batch says to Redis, for `Proxy.hold`. */
export const requests = {
  plan: /"takesInput"/,
  checkpoint: /\r\nhset\r\n\$\d+\r\n[^\r]*:blobs\r\n/i,
  commit: /"zeroTime"/,
  /** The names of state blobs and panes end in numbers, unlike a bundle's. */
  restore: /\r\nhmget\r\n\$\d+\r\n[^\r]*:blobs\r\n\$\d+\r\n[\da-f]{12}-/i,
  loadCode: /\r\nhmget\r\n\$\d+\r\n[^\r]*:blobs\r\n\$\d+\r\nbundle-/i,
  claim: /\r\n[\da-f]{12}-0\r\n$/,
};

/** A durable Redis behind a proxy. Its append-only file is never rewritten, and so is a record of every write. */
export class WatchedRedis {
  private constructor(
    readonly server: RedisServer,
    readonly proxy: Proxy,
  ) {}

  static async start(...settings: string[]): Promise<WatchedRedis> {
    const server = await startRedis(["--appendfsync", "always", "--auto-aof-rewrite-percentage", "0", ...settings]);
    return new WatchedRedis(server, await Proxy.start(server.port));
  }

  /** Through the proxy. */
  get url(): string {
    return `redis://${this.proxy.address}`;
  }

  command(name: string, ...args: (string | number | Buffer)[]): Promise<unknown> {
    return command(this.server, name, ...args);
  }

  /** The end of the last whole transaction in the record of writes, to go back to. */
  mark(): number {
    const exec = "*1\r\n$4\r\nEXEC\r\n";
    return readFileSync(this.server.appendOnlyFile).lastIndexOf(exec) + exec.length;
  }

  /** Crashes Redis, and brings it back without the writes after the mark. At 0 it is empty. */
  async restartAt(mark: number): Promise<void> {
    await this.server.kill();
    truncateSync(this.server.appendOnlyFile, mark);
    await this.server.restart();
  }

  /** Every write that Redis has applied, in order, with long arguments cut short. */
  *writes(): Generator<string[]> {
    const bytes = readFileSync(this.server.appendOnlyFile);
    let at = 0;
    const length = (): number => {
      const end = bytes.indexOf("\r\n", at);
      const value = end < 0 ? 0 : Number(bytes.toString("latin1", at + 1, end));
      at = end < 0 ? bytes.length : end + 2;
      return value;
    };
    while (at < bytes.length) {
      yield Array.from({ length: length() }, () => {
        const size = length();
        at += size + 2;
        return bytes.toString("latin1", at - size - 2, at - size - 2 + Math.min(size, 200));
      });
    }
  }

  async close(): Promise<void> {
    this.proxy.close();
    await this.server.stop();
  }
}

/** Runs one command, past the proxy. */
export async function command(
  { url }: Pick<RedisServer, "url">,
  name: string,
  ...args: (string | number | Buffer)[]
): Promise<unknown> {
  const client = new Redis(url, { retryStrategy: null, disconnectTimeout: 0 }).on("error", () => {});
  try {
    return await client.call(name, args);
  } finally {
    client.disconnect();
  }
}
