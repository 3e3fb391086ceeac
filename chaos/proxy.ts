import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

/** A connection that the proxy has stopped. */
export interface Held {
  /** Delivers what was kept back, even if its sender has given up or died since. */
  release(): void;
  /** Closes both ends, and delivers nothing more. */
  drop(): void;
}

interface Direction {
  readonly to: Socket;
  /** `null` is the end of the stream. */
  readonly queue: (Buffer | null)[];
  held: boolean;
}

interface Connection {
  readonly requests: Direction;
  readonly replies: Direction;
}

interface Watch {
  readonly pattern: RegExp;
  readonly what: "request" | "reply";
  caught(held: Held): void;
}

/** A network that can fail, in front of one loopback port. */
export class Proxy {
  private readonly server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => this.accept(client));
  private readonly connections = new Set<Connection>();
  private watches: Watch[] = [];
  private isCut = false;

  private constructor(private readonly targetPort: number) {}

  static async start(targetPort: number): Promise<Proxy> {
    const proxy = new Proxy(targetPort);
    await once(proxy.server.listen(0, "127.0.0.1"), "listening");
    return proxy;
  }

  get address(): string {
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** Nothing passes until `heal`, and neither end is told. */
  cut(): void {
    this.isCut = true;
  }

  heal(): void {
    this.isCut = false;
    for (const connection of this.connections) this.flush(connection);
  }

  /** Breaks every connection, losing what was on its way. */
  reset(): void {
    for (const connection of this.connections) this.drop(connection);
  }

  /** Breaks every connection so that only its client knows. What the server goes on to write is lost. */
  resetClients(): void {
    for (const { requests, replies } of this.connections) {
      requests.held = true;
      replies.to.destroy();
    }
  }

  /** Stops the connection of the next request that matches: before the server gets it, or before the reply returns. */
  hold(pattern: RegExp, what: Watch["what"] = "request"): Promise<Held> {
    return new Promise((caught) => this.watches.push({ pattern, what, caught }));
  }

  close(): void {
    this.server.close();
    this.reset();
  }

  private accept(client: Socket): void {
    const server = connect({ port: this.targetPort, host: "127.0.0.1", allowHalfOpen: true, noDelay: true });
    const connection: Connection = {
      requests: { to: server, queue: [], held: false },
      replies: { to: client, queue: [], held: false },
    };
    this.connections.add(connection);
    client.on("data", (chunk: Buffer) => this.inspect(connection, chunk));
    for (const [from, { queue }] of [
      [client, connection.requests],
      [server, connection.replies],
    ] as const) {
      const pass = (chunk: Buffer | null): void => {
        queue.push(chunk);
        this.flush(connection);
      };
      from.on("data", pass).on("error", () => {});
      for (const event of ["end", "close"]) from.on(event, () => pass(null));
    }
  }

  private inspect(connection: Connection, chunk: Buffer): void {
    const watch = this.watches.find(({ pattern }) => pattern.test(chunk.toString("latin1")));
    if (!watch) return;
    this.watches = this.watches.filter((other) => other !== watch);
    const direction = watch.what === "request" ? connection.requests : connection.replies;
    direction.held = true;
    watch.caught({
      release: () => {
        direction.held = false;
        this.flush(connection);
      },
      drop: () => this.drop(connection),
    });
  }

  private flush(connection: Connection): void {
    const directions = [connection.requests, connection.replies];
    for (const { to, queue, held } of directions) {
      if (held || this.isCut) continue;
      for (const chunk of queue.splice(0)) {
        if (!to.writable) continue;
        if (chunk) to.write(chunk);
        else to.end();
      }
    }
    if (directions.every(({ to }) => to.destroyed)) this.connections.delete(connection);
  }

  private drop(connection: Connection): void {
    this.connections.delete(connection);
    connection.requests.to.destroy();
    connection.replies.to.destroy();
  }
}
