import { randomUUID } from "node:crypto";
import type { ValueCodec } from "@millrace/codec";
import { checkSend, isKind, limits, MillraceError, preview, UnstorableError, type Send } from "@millrace/shared";
import type { JobLink } from "./job-link.js";
import { Patience } from "./patience.js";

export interface SendOptions {
  /** A send with an id that the inbox has seen in the last 24 hours adds nothing. */
  readonly id?: string;
  /** With `commit`, the send resolves only once the job has committed the records, so its state shows them. */
  readonly wait?: "commit";
}

/** The rest of the time that the driver keeps an automatic id is a margin, for clocks that differ. */
const REPEAT_WITHIN_MS = (2 / 3) * limits.automaticIdKeptMs;

/** Sends to one job. Every send has an id, so that it can be repeated when its reply is lost. */
export class Sender {
  /** While an inbox is full, one send keeps asking, and the others wait for this. */
  private readonly untilRoom = new Map<string, Promise<unknown>>();

  constructor(
    private readonly link: JobLink,
    private readonly timeoutMs: number,
  ) {}

  async send(inbox: string, records: readonly unknown[], options: SendOptions = {}): Promise<void> {
    const { id, wait, ...unknown } = options ?? {};
    if (Object.keys(unknown).length > 0 || typeof options !== "object" || (wait !== undefined && wait !== "commit"))
      throw new MillraceError("usage", `The options of send are id and wait: "commit", but got ${preview(options)}.`);
    const send: Send = {
      ...{ inbox, form: "values", body: encodeRecords(records, this.link.codec) },
      ...{ id: id === undefined ? randomUUID() : id, idIsAutomatic: id === undefined },
      waitForCommit: wait === "commit",
    };
    checkSend(send);

    const delivery = new Delivery(this.link, send, new Patience(this.timeoutMs));
    do {
      while (this.untilRoom.has(inbox)) await this.untilRoom.get(inbox);
      if (await delivery.offer()) return;
    } while (this.untilRoom.has(inbox));
    const delivered = delivery.offerUntilTaken().finally(() => this.untilRoom.delete(inbox));
    this.untilRoom.set(
      inbox,
      delivered.catch(() => {}),
    );
    await delivered;
  }
}

/** The attempts of one send. */
class Delivery {
  /** When the first attempt began that may have been stored without our hearing of it. */
  private inDoubtSince: number | undefined;

  constructor(
    private readonly link: JobLink,
    private readonly send: Send,
    private readonly patience: Patience,
  ) {}

  /** Gives `false` if the inbox is full. */
  offer(): Promise<boolean> {
    return this.patience
      .repeat(() => this.attempt())
      .catch((error: unknown) => {
        throw this.inDoubtSince !== undefined && error instanceof MillraceError ? this.withDoubt(error) : error;
      });
  }

  async offerUntilTaken(): Promise<void> {
    do await this.patience.afterFull();
    while (!(await this.offer()));
  }

  private async attempt(): Promise<boolean> {
    await this.link.reach();
    const startedAt = Date.now();
    const mostMs = this.send.idIsAutomatic ? REPEAT_WITHIN_MS : limits.idKeptMs - limits.automaticIdKeptMs;
    if (startedAt - (this.inDoubtSince ?? startedAt) > mostMs)
      throw new MillraceError("refused", "A reply was lost too long ago for the send to be repeated safely.");
    return this.link.send(this.send).catch((error: unknown) => {
      if (isKind(error, "unavailable")) this.inDoubtSince ??= startedAt;
      throw error;
    });
  }

  private withDoubt({ kind, message }: MillraceError): MillraceError {
    const cure = this.send.idIsAutomatic
      ? "A send that has an id can be repeated safely."
      : "It is safe to send them again with the same id.";
    return new MillraceError(kind, `${message}\nAn earlier attempt may have stored the records. ${cure}`);
  }
}

export function encodeRecords(records: readonly unknown[], codec: ValueCodec): Buffer {
  if (!Array.isArray(records))
    throw new MillraceError("usage", `send takes an array of records, such as [record], but got ${preview(records)}.`);
  try {
    return Buffer.from(codec.encodeList(records));
  } catch (error) {
    if (!(error instanceof UnstorableError)) throw error;
    const index = codec.firstUnstorable(records);
    throw new MillraceError(
      "usage",
      `Record ${index + 1} of ${records.length} cannot be sent: ${error.message}. The record is ${preview(records[index])}`,
    );
  }
}
