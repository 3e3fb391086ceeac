import { setImmediate } from "node:timers/promises";
import { blobsOfKind } from "@millrace/checkpoint";
import { checkSend, isInbox, MillraceError, SEND_IN_DOUBT, type Send, type SendResult } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Clock } from "../../clock.js";
import type { BatchContext } from "../batch/context.js";
import { ManifestClosed } from "../manifest-writer.js";
import { checkRecords } from "./check-records.js";
import { entryOf } from "./id-run.js";
import { Inbox, type SendId } from "./inbox.js";

interface CommitWaiter {
  readonly isCommitted: () => boolean;
  readonly resolve: () => void;
  readonly reject: (error: Error) => void;
}

/**
 * Takes what applications send to a job. One write to the store is under way at a time, and all sends that arrive
 * meanwhile share the next.
 */
export class JobInboxes {
  private readonly inboxes = new Map<string, Inbox>();
  /** The sends that are being checked or written, by their id if they have one. */
  private readonly underWay = new Map<string | symbol, Promise<unknown>>();
  private lastWrite: Promise<unknown> = Promise.resolve();
  private nextWrite: Promise<void> | undefined;
  private commitWaiters: CommitWaiter[] = [];
  private phase: "open" | "stopping" | "closed" = "open";

  constructor(
    private readonly context: BatchContext,
    private readonly clock: Clock,
  ) {}

  /** Call it once the sources are open, and before the run's first write. */
  async open(store: Store): Promise<void> {
    const { nodes, manifest, sources } = this.context;
    const stored = blobsOfKind(manifest.blobs, "ids");
    for (const node of nodes) {
      if (node.kind !== "source" || !isInbox(node.source)) continue;
      const inbox = new Inbox(node.name, node.source.inbox.schema, sources.journalOf(node.name), manifest);
      this.inboxes.set(node.name, inbox);
      for (const ids of [inbox.givenIds, inbox.automaticIds])
        await ids.load(stored, (names) => store.getBlobs(manifest.job, names));
    }
    // Nothing else would ever drop the ids of an inbox that the code no longer has.
    const left = stored.filter(({ source, expiresAt }) => !this.inboxes.has(source) && expiresAt < this.clock.now());
    if (left.length > 0) manifest.stage({ blobs: left.map(({ name }) => [name, null]) });
  }

  async send(send: Send): Promise<SendResult> {
    checkSend(send);
    const inbox = this.inboxes.get(send.inbox);
    if (!inbox) return { outcome: "unknown", message: this.describeUnknown(send.inbox) };
    const id = send.id === undefined ? undefined : { entry: entryOf(send.id), automatic: send.idIsAutomatic === true };
    const key = id ? JSON.stringify([send.inbox, send.id, id.automatic]) : Symbol();
    // The first send of an id may still be refused, and then this one counts.
    let wasStored = false;
    while (!wasStored && this.underWay.has(key))
      wasStored = await this.underWay.get(key)!.then(
        () => true,
        () => false,
      );
    if (this.phase !== "open") throw this.interrupted();

    // If the store was away for long, the id has expired by the time that the first send is stored.
    const repeated = wasStored || (id !== undefined && inbox.hasSeen(id, this.clock.now()));
    if (!repeated) {
      if (inbox.isFull) return { outcome: "full" };
      const stored = this.store(inbox, send, id).finally(() => this.underWay.delete(key));
      this.underWay.set(key, stored);
      await stored;
    }
    if (send.waitForCommit) await this.untilCommitted(inbox);
    return { outcome: repeated ? "repeated" : "stored" };
  }

  /** Call it after each commit. */
  committed(): void {
    for (const waiter of this.commitWaiters.splice(0)) {
      if (waiter.isCommitted()) waiter.resolve();
      else this.commitWaiters.push(waiter);
    }
    const now = this.clock.now();
    // A write that fails here fails the next batch too, which reports it.
    if (this.phase === "open" && [...this.inboxes.values()].some((inbox) => inbox.hasExpiredIds(now)))
      this.write().catch(() => {});
  }

  /** Turns later sends away. Resolves once those that were accepted are in the store. */
  async stopReceiving(): Promise<void> {
    if (this.phase === "open") this.phase = "stopping";
    await this.lastWrite;
  }

  close(): void {
    this.phase = "closed";
    for (const { reject } of this.commitWaiters.splice(0)) reject(this.interrupted());
  }

  private async store(inbox: Inbox, send: Send, id: SendId | undefined): Promise<void> {
    inbox.unstoredBytes += send.body.length;
    try {
      const records = await checkRecords(send, inbox.schema, this.context.codec);
      if (this.phase !== "open") throw this.interrupted();
      inbox.accept({ records, id });
      await this.write();
    } catch (error) {
      throw error instanceof ManifestClosed ? this.interrupted(SEND_IN_DOUBT) : error;
    } finally {
      inbox.unstoredBytes -= send.body.length;
    }
  }

  /** Resolves once all that the inboxes have accepted so far is in the store. */
  private write(): Promise<void> {
    if (this.nextWrite) return this.nextWrite;
    const write = this.lastWrite.then(async () => {
      // Sends that have already reached this thread get to join.
      await setImmediate();
      this.nextWrite = undefined;
      const now = this.clock.now();
      const changes = [...this.inboxes.values()].flatMap((inbox) => inbox.takeChanges(now));
      await this.context.manifest.write(...changes);
      for (const change of changes) change.applied();
    });
    this.lastWrite = write.catch(() => {});
    return (this.nextWrite = write);
  }

  /** Waits for all that the inbox holds now. Blocks are committed in order, so that means for the newest. */
  private async untilCommitted({ journal }: Inbox): Promise<void> {
    const { newest } = journal;
    const isCommitted = (): boolean => newest === undefined || !journal.has(newest);
    if (isCommitted()) return;
    if (this.phase === "closed") throw this.interrupted();
    await new Promise<void>((resolve, reject) => this.commitWaiters.push({ isCommitted, resolve, reject }));
  }

  /** The sender tries again, and then finds the job's next run, or learns that it has stopped. */
  private interrupted(doubt = ""): MillraceError {
    return new MillraceError(
      "unavailable",
      `Job "${this.context.graph.name}" is stopping or starting again. ${doubt}`.trim(),
    );
  }

  private describeUnknown(inbox: string): string {
    const names = [...this.inboxes.keys()].map((name) => JSON.stringify(name)).join(", ");
    const known = names ? `It has ${names}.` : "Declare one with ssc.inbox(name), and give its stream an output.";
    return `Job "${this.context.graph.name}" has no inbox named ${JSON.stringify(inbox)}. ${known}`;
  }
}
