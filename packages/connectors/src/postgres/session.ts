import { messageOf, UnavailableError } from "@millrace/shared";
import type { Client, Connection } from "pg";
import { tuning } from "../tuning.js";
import type { PostgresAddress } from "./address.js";
import { explain, isReply, refusal } from "./failures.js";

/** A value in PostgreSQL's text form, or `null` for NULL. */
export type Text = string | null;

/** A statement during which both sides send data. */
export interface CopyBoth {
  readonly ended: Promise<never>;
  /** Ends it with this error. */
  readonly fail: (error: unknown) => void;
  send(data: Buffer): void;
  setPaused(paused: boolean): void;
}

/** The client's parsers depend on the time zone, and an application can replace them for its whole process. */
const asText = { getTypeParser: () => (text: string) => text };
const KEEP_ALIVE_MS = 10_000;

/** One connection. It rejects with the server's replies as they are, and with explained errors for all else. */
export class Session {
  isOpen = true;

  private constructor(
    readonly client: Client,
    /** The address's description. */
    readonly where: string,
  ) {
    client.on("error", () => this.close()).on("end", () => this.close());
  }

  /** With `replication`, the session also takes replication commands, but no query with values. */
  static async open(address: PostgresAddress, directory: string, replication = false): Promise<Session> {
    const { default: pg } = await import("pg");
    const connect = async (withoutTls: boolean): Promise<Session> => {
      const settings = {
        connectionString: address.connectionString(directory, withoutTls),
        fallback_application_name: "millrace",
        connectionTimeoutMillis: tuning.connectTimeoutMs,
        keepAlive: true,
        keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
        types: asText,
        ...(replication && { replication: "database" }),
      };
      let session: Session;
      try {
        session = new Session(new pg.Client(settings), address.description);
      } catch (error) {
        throw refusal(`The url of ${address.description} cannot be used: ${messageOf(error)}`);
      }
      try {
        await session.client.connect();
        return session;
      } catch (error) {
        session.close();
        if (address.tlsIsOptional && messageOf(error).includes("does not support SSL")) return connect(true);
        throw explain(error, address.description);
      }
    };
    return connect(false);
  }

  /** Gives the rows of the last statement. There can be several statements only if there are no values. */
  async rows<Row extends Text[] = string[]>(text: string, values?: unknown[]): Promise<Row[]> {
    const results = await this.answer(this.client.query<Row>({ text, values, rowMode: "array" }));
    return [results].flat().at(-1)!.rows;
  }

  /** The rows of a query as objects, in which booleans, numbers and arrays have their types. */
  async objects<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    const rows = await this.rows(`SELECT to_json(found) FROM (${text}) found`, values);
    return rows.map(([json]) => JSON.parse(json!) as Row);
  }

  /** Runs a `COPY … FROM STDIN`. */
  async copy(statement: string, lines: Buffer): Promise<void> {
    const { default: streams } = await import("pg-copy-streams");
    await this.answer(
      new Promise((resolve, reject) => {
        this.client.query(streams.from(statement)).on("error", reject).on("finish", resolve).end(lines);
      }),
    );
  }

  /** Runs a `COPY … TO STDOUT`. The chunks are cut anywhere. */
  async *copyOut(statement: string): AsyncGenerator<Buffer> {
    const { default: streams } = await import("pg-copy-streams");
    const output = this.client.query(streams.to(statement));
    const cut = (): void => void output.destroy(new Error("the connection ended"));
    this.client.connection.stream.once("close", cut);
    try {
      yield* output as AsyncIterable<Buffer>;
    } catch (error) {
      throw isReply(error) ? error : explain(error, this.where);
    } finally {
      this.client.connection.stream.off("close", cut);
    }
  }

  /** Runs a `START_REPLICATION`, which uses the session up. `take` must copy what it keeps of the data. */
  copyBoth(statement: string, take: (data: Buffer) => void): CopyBoth {
    const connection = this.client.connection as Connection & { sendCopyFromChunk(data: Buffer): void };
    let hasStarted = false;
    let fail!: CopyBoth["fail"];
    const ended = new Promise<never>((_, reject) => (fail = reject)).finally(() => this.close());
    connection.once("replicationStart", () => (hasStarted = true));
    connection.on("copyData", ({ chunk }: { chunk: Buffer }) => {
      try {
        if (this.isOpen) take(chunk);
      } catch (error) {
        this.close();
        fail(error);
      }
    });
    this.rows(statement).then(() => fail(new UnavailableError(`${this.where} is shutting down.`)), fail);
    return {
      ended,
      fail,
      send: (data) => void (hasStarted && this.isOpen && connection.sendCopyFromChunk(data)),
      setPaused: (paused) => void (paused ? connection.stream.pause() : connection.stream.resume()),
    };
  }

  /** The server rolls back whatever is open. This does not wait for it, since it may never answer. */
  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.client.end().catch(() => {});
    this.client.connection.stream.destroy();
  }

  private answer<T>(request: Promise<T>): Promise<T> {
    return request.catch((error: unknown) => {
      throw isReply(error) ? error : explain(error, this.where);
    });
  }
}
