import type { Socket } from "node:net";
import type { Base, BaseOptions, Connection } from "@platformatic/kafka";
import { explain } from "./failures.js";
import type { KafkaSettings } from "./kafka-options.js";
import { loadClient, type KafkaLibrary } from "./load-client.js";
import { withServerName } from "./server-name.js";

/** The client has no limit of its own on a broker that accepts a request and never answers. */
const requestLimitMs = 30_000;

/**
 * A Kafka client that opens at its first use. After any failure it is replaced, which also drops its cached view of the
 * cluster. It never repeats a request, because the job makes a new attempt at the batch.
 */
export class KafkaLink<Client extends Base> {
  private client: Client | undefined;
  private readonly sockets = new Set<Socket>();

  constructor(
    readonly settings: KafkaSettings,
    private readonly create: (library: KafkaLibrary, options: BaseOptions) => Client,
  ) {}

  /** `topic` is used only in error messages. */
  async request<T>(topic: string, send: (client: Client, library: KafkaLibrary) => Promise<T>): Promise<T> {
    const library = await loadClient();
    let timer: NodeJS.Timeout | undefined;
    const silence = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error("it does not answer")), requestLimitMs);
    });
    try {
      return await Promise.race([send((this.client ??= this.open(library)), library), silence]);
    } catch (error) {
      this.close();
      throw explain(error, this.settings.description, topic);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.client?.close(() => {});
    this.client = undefined;
    // The client's `close` waits for the broker to close its side, which a frozen broker never does.
    for (const socket of this.sockets) socket.destroy();
    this.sockets.clear();
  }

  private open(library: KafkaLibrary): Client {
    const { brokers, tls, sasl } = this.settings;
    const client = this.create(library, {
      clientId: "millrace",
      bootstrapBrokers: [...brokers],
      retries: 0,
      autocreateTopics: false,
      tls: tls && withServerName(tls),
      sasl,
    });
    client.on("error", () => {});
    client.on("client:broker:connect", ({ connection }: { connection: Connection }) => {
      const { socket } = connection.on("error", () => {});
      this.sockets.add(socket.once("close", () => this.sockets.delete(socket)));
    });
    return client;
  }
}
