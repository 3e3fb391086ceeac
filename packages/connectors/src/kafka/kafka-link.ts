import type { Socket } from "node:net";
import type { Base, BaseOptions, Connection } from "@platformatic/kafka";
import { explain } from "./failures.js";
import type { KafkaSettings } from "./kafka-options.js";
import { loadClient, type KafkaLibrary } from "./load-client.js";

/** The client has no limit of its own on a broker that accepts a request and never answers. */
const requestLimitMs = 30_000;

/**
 * A client that opens at its first use and is replaced after any failure, along with all that it knew of the cluster.
 * It never retries, because the job does.
 */
export class KafkaLink<Client extends Base> {
  private client: Client | undefined;
  private readonly sockets = new Set<Socket>();

  constructor(
    readonly settings: KafkaSettings,
    private readonly create: (library: KafkaLibrary, options: BaseOptions) => Client,
  ) {}

  /** `topic` is what the request is about, for its message. */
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
    // The client only half-closes, and would wait for a broker that is frozen.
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
      // Hosted clusters route by the name in the handshake, which must not be an address.
      tlsServerName: tls !== undefined && brokers.every(({ host }) => /[a-z]/i.test(host) && !host.includes(":")),
      tls,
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
