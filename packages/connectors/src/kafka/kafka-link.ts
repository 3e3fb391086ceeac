import type { Socket } from "node:net";
import type { Base, BaseOptions, Broker, Connection } from "@platformatic/kafka";
import { explain } from "./failures.js";
import type { KafkaSettings } from "./kafka-options.js";
import { loadClient, type KafkaLibrary } from "./load-client.js";
import { withServerName } from "./server-name.js";
import { tokenLogin } from "./token-login.js";

/** The client has no limit of its own on a broker that accepts a request and never answers. */
const requestLimitMs = 30_000;
/** How much of a login's lifetime may pass before new requests get new connections. */
const loginShare = 0.7;

interface Opened<Client> {
  readonly client: Client;
  readonly sockets: Set<Socket>;
  requests: number;
  replaceAt: number;
}

/**
 * A Kafka client that opens at its first use. After any failure it is replaced, which also drops its cached view of the
 * cluster. It never repeats a request, because the job makes a new attempt at the batch.
 */
export class KafkaLink<Client extends Base = Base> {
  private current: Opened<Client> | undefined;
  /** The current client, and earlier ones that still have requests under way. */
  private readonly opened = new Set<Opened<Client>>();
  private openings = 0;

  constructor(
    readonly settings: KafkaSettings,
    private readonly create: (library: KafkaLibrary, options: BaseOptions) => Client,
  ) {}

  /** `topic` is used only in error messages. */
  async request<T>(topic: string, send: (client: Client, library: KafkaLibrary) => Promise<T>): Promise<T> {
    const library = await loadClient();
    if (!this.current || Date.now() >= this.current.replaceAt) this.current = this.open(library);
    const used = this.current;
    used.requests++;
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error("it does not answer")), requestLimitMs);
    });
    try {
      return await Promise.race([send(used.client, library), silence]);
    } catch (error) {
      if (this.current === used) this.current = undefined;
      throw explain(error, this.settings.description, topic);
    } finally {
      clearTimeout(timer);
      used.requests--;
      for (const other of this.opened) if (other !== this.current && other.requests === 0) this.end(other);
    }
  }

  close(): void {
    this.current = undefined;
    for (const opened of this.opened) this.end(opened);
  }

  private end(opened: Opened<Client>): void {
    this.opened.delete(opened);
    opened.client.close(() => {});
    // The client's `close` waits for the broker to close its side, which a frozen broker never does.
    for (const socket of opened.sockets) socket.destroy();
  }

  private open(library: KafkaLibrary): Opened<Client> {
    const { brokers, tls, sasl, description } = this.settings;
    // The client asks the first broker that takes a connection, even a frozen one. So each client starts with another.
    const first = this.openings++ % brokers.length;
    const expiresIn = (lifetimeMs: number): void => {
      opened.replaceAt = Math.min(opened.replaceAt, Date.now() + loginShare * lifetimeMs);
    };
    const client = this.create(library, {
      clientId: "millrace",
      bootstrapBrokers: [...brokers.slice(first), ...brokers.slice(0, first)],
      retries: 0,
      autocreateTopics: false,
      tls: tls && withServerName(tls),
      sasl: sasl?.mechanism === "OAUTHBEARER" ? tokenLogin(library, sasl, description, expiresIn) : sasl,
    });
    const opened: Opened<Client> = { client, sockets: new Set(), requests: 0, replaceAt: Infinity };
    client.on("error", () => {});
    client.on("client:broker:connect", ({ connection }: { connection: Connection }) => {
      const { socket } = connection.on("error", () => {});
      opened.sockets.add(socket.once("close", () => opened.sockets.delete(socket)));
    });
    this.opened.add(opened);
    return opened;
  }
}

/** A link for requests that the client's producer and consumer do not make. */
export function plainLink(settings: KafkaSettings): KafkaLink {
  return new KafkaLink(settings, ({ Base }, options) => new Base(options));
}

/** The client's connection to a broker, or without one, to any. */
export function connectionTo(client: Base, library: KafkaLibrary, broker?: Broker): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const done = (error: Error | null, connection: Connection): void => (error ? reject(error) : resolve(connection));
    if (broker) client[library.kGetConnection](broker, done);
    else client[library.kGetBootstrapConnection](done);
  });
}
