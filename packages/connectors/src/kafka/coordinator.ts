import { setTimeout } from "node:timers/promises";
import type { Broker, Connection } from "@platformatic/kafka";
import { replyOf } from "./failures.js";
import { connectionTo, type KafkaLink } from "./kafka-link.js";
import type { KafkaLibrary } from "./load-client.js";

const KEY_TYPES = { group: 0, transaction: 1 };
/** The request was not applied, and another broker may be the coordinator by now. */
const MOVED = /^(NOT_COORDINATOR|COORDINATOR_NOT_AVAILABLE)$/;
/** Part of normal work: a coordinator finishes each transaction in the background, after it has answered. */
const BUSY = /^(CONCURRENT_TRANSACTIONS|UNSTABLE_OFFSET_COMMIT|COORDINATOR_LOAD_IN_PROGRESS)$/;
/** Long enough for a cluster to create the coordinator's topic, which it does at the first request. */
const usualPatienceMs = 10_000;

/** The broker that keeps one group's offsets, or one transactional id's transactions. */
export class Coordinator {
  private broker: Broker | undefined;

  constructor(
    private readonly link: KafkaLink,
    private readonly type: keyof typeof KEY_TYPES,
    private readonly id: string,
  ) {}

  /** Repeats the request while the coordinator is busy or moving. `topic` is used only in error messages. */
  ask<T>(
    topic: string,
    send: (connection: Connection, library: KafkaLibrary) => Promise<T>,
    patienceMs = usualPatienceMs,
  ): Promise<T> {
    return this.link.request(topic, async (client, library) => {
      const giveUpAt = Date.now() + patienceMs;
      for (let pauseMs = 5; ; pauseMs = Math.min(500, 2 * pauseMs)) {
        try {
          this.broker ??= await this.find(await connectionTo(client, library), library);
          return await send(await connectionTo(client, library, this.broker), library);
        } catch (error) {
          const reply = replyOf(error);
          if (!BUSY.test(reply)) this.broker = undefined;
          if (!(BUSY.test(reply) || MOVED.test(reply)) || Date.now() >= giveUpAt) throw error;
          await setTimeout(pauseMs);
        }
      }
    });
  }

  private async find(connection: Connection, { findCoordinatorV4 }: KafkaLibrary): Promise<Broker> {
    const { coordinators } = await findCoordinatorV4.api.async(connection, KEY_TYPES[this.type], [this.id]);
    const { host, port } = coordinators[0]!;
    return { host, port };
  }
}
