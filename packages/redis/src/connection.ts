import { messageOf, type MillraceError } from "@millrace/shared";
import type { RedisAddress } from "./address.js";
import { connectLimitMs, createClient, isCluster, type Client } from "./client.js";
import { explain } from "./failures.js";
import { unlessSilent, watchForSilence } from "./silence.js";

interface Link {
  readonly client: Client;
  /** The error that broke the connection. The commands themselves fail only with "Connection is closed." */
  readonly cause: () => Error | undefined;
  readonly drop: () => void;
}

/**
 * A connection to Redis that is opened by the first request, and again by the first request after it broke. Nothing is
 * retried in the background, so a command that has failed cannot take effect later. `Subject` is whatever the caller
 * needs to word an error, such as a job's name.
 */
export class Connection<Subject> {
  private link: Promise<Link> | undefined;
  private closed = false;

  /** `interpret` turns an error reply that only the caller understands into an error, or returns `undefined`. */
  constructor(
    private readonly address: RedisAddress,
    private readonly interpret: (message: string, where: string, subject: Subject) => MillraceError | undefined,
  ) {}

  /** Runs commands, and turns whatever goes wrong into a `MillraceError`. */
  async request<T>(subject: Subject, send: (client: Client) => Promise<T>): Promise<T> {
    let link: Link | undefined;
    try {
      if (this.closed) throw new Error("the connection was closed");
      link = await (this.link ??= this.connect());
      return await send(link.client);
    } catch (error) {
      const message = messageOf(error);
      const broken = message === "Connection is closed.";
      if (link && isCluster(link.client)) {
        if (broken || message.startsWith("CLUSTERDOWN")) link.client.refreshSlotsCache();
      } else if (message.startsWith("READONLY")) {
        // This server has become a replica. A new connection, by the same name or Sentinel, reaches the new master.
        link?.drop();
      }
      throw explain((broken && link?.cause()) || error, this.address, (reply, where) =>
        this.interpret(reply, where, subject),
      );
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    const link = await this.link?.catch(() => undefined);
    link?.drop();
  }

  private async connect(): Promise<Link> {
    const client = await createClient(this.address).catch((error: unknown) => {
      this.link = undefined;
      throw error;
    });
    const stopWatching = watchForSilence(() => (isCluster(client) ? client.nodes() : [client]));
    let dropped = false;
    const drop = (): void => {
      if (dropped) return;
      dropped = true;
      this.link = undefined;
      stopWatching();
      client.disconnect();
    };
    let cause: Error | undefined;
    client.on("error", (error: Error & { lastNodeError?: Error }) => (cause = error.lastNodeError ?? error));
    client.on("node error", (error: Error) => (cause = error));
    client.once("end", drop);
    try {
      await unlessSilent(client.connect(), connectLimitMs(this.address));
      // ioredis reports a failed SELECT only as an event, and then carries on in database 0.
      if (cause && !isCluster(client)) throw cause;
    } catch (error) {
      drop();
      throw cause ?? error;
    }
    return { client, cause: () => cause, drop };
  }
}
