import { Metadata, type requestCallback } from "@grpc/grpc-js";
import { Application, connectionProblem, dial, fromStatus } from "@millrace/runtime/rpc";
import type { ApplicationClient, Security } from "@millrace/runtime/rpc";
import { isKind, MillraceError } from "@millrace/shared";

/** How long a driver has to say whether it leads. */
const PING_MS = 3000;
/** One key's state alone may be larger than a message between Millrace's own processes. */
const UNLIMITED_REPLIES = { "grpc.max_receive_message_length": -1 };

type Call<Reply> = (client: ApplicationClient, metadata: Metadata, done: requestCallback<Reply>) => void;

interface Connection {
  readonly address: string;
  readonly client: ApplicationClient;
}

/** A cluster's drivers. It keeps a connection to the one that leads, and looks for the leader again after a failure. */
export class Drivers {
  private readonly metadata = new Metadata();
  private leader: Promise<Connection> | undefined;
  private closed = false;

  constructor(
    private readonly addresses: readonly string[],
    private readonly security: Security,
  ) {
    this.metadata.set("authorization", `Bearer ${security.token}`);
  }

  reach(): Promise<Connection> {
    if (this.closed) return Promise.reject(new MillraceError("refused", "The client has been closed."));
    return (this.leader ??= this.findLeader().catch((error: unknown) => {
      this.leader = undefined;
      throw error;
    }));
  }

  async call<Reply>(call: Call<Reply>): Promise<Reply> {
    const [reached, connection] = await this.current();
    return new Promise((resolve, reject) =>
      call(connection.client, this.metadata, (error, reply) =>
        error ? reject(this.failed(error, connection, reached)) : resolve(reply!),
      ),
    );
  }

  async *stream<Reply>(
    open: (client: ApplicationClient, metadata: Metadata) => AsyncIterable<Reply> & { cancel(): void },
  ): AsyncGenerator<Reply> {
    const [reached, connection] = await this.current();
    const replies = open(connection.client, this.metadata);
    try {
      yield* replies;
    } catch (error) {
      throw this.failed(error as Error, connection, reached);
    } finally {
      replies.cancel();
    }
  }

  /** Calls that have reached a driver still get their reply. */
  async close(): Promise<void> {
    this.closed = true;
    (await this.leader?.catch(() => undefined))?.client.close();
  }

  /** A connection may be given up between the moment that it is found and the moment that it is used. */
  private async current(): Promise<[Promise<Connection>, Connection]> {
    for (;;) {
      const reached = this.reach();
      const connection = await reached;
      if (reached === this.leader && !this.closed) return [reached, connection];
    }
  }

  private failed(error: Error, { address, client }: Connection, reached: Promise<Connection>): MillraceError {
    const failure =
      fromStatus(error) ??
      new MillraceError("unavailable", `The driver at ${address} was lost: ${connectionProblem(error)}.`);
    if (failure.kind === "unavailable" && this.leader === reached) {
      this.leader = undefined;
      client.close();
    }
    return failure;
  }

  /** Asks all drivers at once, so that one which is frozen delays nothing. */
  private async findLeader(): Promise<Connection> {
    const connections = this.addresses.map((address) => {
      return { address, client: dial(Application, address, this.security, UNLIMITED_REPLIES) };
    });
    let leader: Connection | undefined;
    try {
      return (leader = await Promise.any(connections.map((connection) => this.ping(connection))));
    } catch (thrown) {
      const errors = (thrown as AggregateError).errors as MillraceError[];
      const refusal = errors.find((error) => isKind(error, "refused"));
      const problems = errors.map(({ message }, index) => `${this.addresses[index]}: ${message}`).join("; ");
      throw (
        refusal ?? new MillraceError("unavailable", `No driver leads at ${problems}. List every driver in \`driver\`.`)
      );
    } finally {
      for (const connection of connections) if (connection !== leader) connection.client.close();
    }
  }

  private ping(connection: Connection): Promise<Connection> {
    return new Promise((resolve, reject) =>
      connection.client.ping({}, this.metadata, { deadline: Date.now() + PING_MS }, (error) =>
        error
          ? reject(fromStatus(error) ?? new MillraceError("unavailable", connectionProblem(error)))
          : resolve(connection),
      ),
    );
  }
}
