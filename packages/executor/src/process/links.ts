import { Metadata, type ServerWritableStream } from "@grpc/grpc-js";
import {
  callMetadata,
  connectionProblem,
  dial,
  fromStatus,
  Heartbeat,
  Reassembler,
  services,
  toPieces,
  type Fragment,
  type Fragment__Output,
  type Peer,
  type Security,
} from "@millrace/runtime/rpc";
import type { Fault } from "@millrace/shared";
import { noteRelayed } from "./spent-buffers.js";

export interface LinkListener {
  parcel(peer: string, run: string, bytes: Buffer<ArrayBuffer>): void;
  /** Parcels to or from the peer may have been lost. */
  lost(peer: string, fault: Fault): void;
}

type Outgoing = ServerWritableStream<unknown, Fragment>;

const REDIAL_MS = 250;

/**
 * One session's shuffle streams to and from the other executors. Nothing is ever resent: a broken stream is reported,
 * and the driver runs the batch again.
 *
 * The two ends may notice a break at different times, and the sender's report may reach the driver too late. So parcels
 * are numbered, and a receiver that sees a gap reports it before it delivers any later parcel.
 */
export class Links {
  private readonly incoming = new Map<string, () => void>();
  private readonly outgoing = new Map<string, Outgoing>();
  /** Fragments for peers that have not connected yet. */
  private readonly waiting = new Map<string, Fragment[]>();
  /** The number of the last parcel to and from each peer, over all of its streams. */
  private readonly sent = new Map<string, number>();
  private readonly received = new Map<string, number>();

  constructor(
    private readonly self: string,
    private readonly security: Security,
    private readonly listener: LinkListener,
  ) {}

  setPeers(peers: readonly Peer[]): void {
    for (const [id, hangUp] of this.incoming) {
      if (peers.some((peer) => peer.id === id)) continue;
      hangUp();
      this.outgoing.get(id)?.end();
      for (const map of [this.incoming, this.outgoing, this.waiting, this.sent, this.received]) map.delete(id);
    }
    for (const peer of peers) if (peer.id !== this.self && !this.incoming.has(peer.id)) this.pull(peer);
  }

  send(peer: string, run: string, parcel: Uint8Array): void {
    if (!this.incoming.has(peer)) return;
    noteRelayed(parcel.length);
    const number = (this.sent.get(peer) ?? 0) + 1;
    this.sent.set(peer, number);
    const fragments = toPieces(parcel).map((piece) => ({ run, parcel: number, ...piece }));
    const stream = this.outgoing.get(peer);
    // Writing without backpressure is safe: at most one batch's data is queued, since the next batch waits for it.
    if (stream) for (const fragment of fragments) stream.write(fragment);
    else this.waiting.set(peer, [...(this.waiting.get(peer) ?? []), ...fragments]);
  }

  /** Called when a peer connects to pull its data from this executor. */
  accept(peer: string, stream: Outgoing): void {
    const broken = (): void =>
      this.listener.lost(peer, {
        kind: "unavailable",
        message: `The link from executor ${this.self} to ${peer} broke.`,
      });
    const earlier = this.outgoing.get(peer);
    this.outgoing.set(peer, stream);
    stream.sendMetadata(new Metadata());
    if (earlier) {
      earlier.end();
      broken();
    }
    stream.on("cancelled", () => {
      if (this.outgoing.get(peer) !== stream) return;
      this.outgoing.delete(peer);
      broken();
    });
    for (const fragment of this.waiting.get(peer) ?? []) stream.write(fragment);
    this.waiting.delete(peer);
  }

  close(): void {
    this.setPeers([]);
    for (const stream of this.outgoing.values()) stream.end();
  }

  private deliver(peer: string, { run, parcel }: Fragment__Output, bytes: Buffer<ArrayBuffer>): void {
    if (parcel !== (this.received.get(peer) ?? 0) + 1) {
      const message = `Records from executor ${peer} to ${this.self} were lost on the way.`;
      this.listener.lost(peer, { kind: "unavailable", message });
    }
    this.received.set(peer, parcel);
    noteRelayed(bytes.length);
    this.listener.parcel(peer, run, bytes);
  }

  private pull(peer: Peer): void {
    const client = dial(services.Shuffle, peer.address, this.security);
    const stream = client.pull({ receiver: this.self, sender: peer.id }, callMetadata(this.security));
    const reassembler = new Reassembler();
    let redial: NodeJS.Timeout | undefined;
    let open = true;
    const hangUp = (): void => {
      open = false;
      clearTimeout(redial);
      greeting.stop();
      stream.cancel();
      client.close();
    };
    const ended = (problem: string): void => {
      if (!open) return;
      hangUp();
      redial = setTimeout(() => this.pull(peer), REDIAL_MS);
      const message =
        `Executor ${this.self} cannot reach executor ${peer.id} at ${peer.address}: ${problem}. ` +
        `If both are up, check that one's --listen and --advertise.`;
      this.listener.lost(peer.id, { kind: "unavailable", message });
    };
    // gRPC's keepalive pings start only once a connection is up, so connecting needs a timeout of its own.
    const greeting = new Heartbeat(
      () => {},
      () => ended("it did not answer"),
    );
    this.incoming.set(peer.id, hangUp);
    stream.on("metadata", () => greeting.stop());
    stream.on("data", (fragment: Fragment__Output) => {
      const bytes = reassembler.add(fragment);
      if (bytes && open) this.deliver(peer.id, fragment, bytes);
    });
    stream.on("error", (error) => ended(fromStatus(error)?.message ?? connectionProblem(error)));
    stream.on("end", () => ended("it hung up"));
  }
}
