import { randomBytes } from "node:crypto";
import type { ServerDuplexStream } from "@grpc/grpc-js";
import {
  formatAddress,
  Heartbeat,
  Reassembler,
  toStatus,
  type FromExecutor__Output,
  type Hello,
  type JobOutput,
  type ToExecutor,
} from "@millrace/runtime/rpc";
import type { Logger } from "@millrace/runtime";
import { MillraceError, type Fault } from "@millrace/shared";

export type SessionStream = ServerDuplexStream<FromExecutor__Output, ToExecutor>;

export interface Member {
  readonly id: string;
  readonly address: string;
  readonly hostname: string;
  readonly pid: number;
  readonly platform: Hello["platform"];
  draining: boolean;
  /** Resolves once it is no longer a member. */
  readonly gone: Promise<void>;
}

export interface MembershipListener {
  /** `jobs` are those that the executor was running when it lost its previous driver. */
  joined(executor: string, jobs: readonly string[]): void;
  lost(executor: string, wasDraining: boolean): void;
  draining(executor: string): void;
  report(executor: string, run: string, bytes: Buffer<ArrayBuffer>): void;
  output(executor: string, output: JobOutput): void;
  crashed(executor: string, run: string, fault: Fault): void;
}

interface Connection {
  readonly member: Member;
  readonly stream: SessionStream;
  /** Callbacks that wait for the executor's next `examined` message. */
  readonly examiners: ((problems: string[]) => void)[];
  end(why: string): void;
}

/**
 * The executors that are connected to the leading driver. An executor that reconnects is a new member, with a new id.
 */
export class Executors {
  private readonly connections = new Map<string, Connection>();

  constructor(
    private readonly welcome: { readonly store: string; readonly taskTimeoutMs: number },
    private readonly listener: MembershipListener,
    private readonly log: Logger,
  ) {}

  get members(): Member[] {
    return [...this.connections.values()].map(({ member }) => member);
  }

  accept(stream: SessionStream): void {
    const id = randomBytes(4).toString("hex");
    const reports = new Reassembler();
    let open = true;
    let markGone!: () => void;
    const gone = new Promise<void>((resolve) => (markGone = resolve));
    const end = (why: string): void => {
      if (!open) return;
      open = false;
      heartbeat.stop();
      stream.emit("error", toStatus(new MillraceError("unavailable", why)));
      this.remove(id, why);
      markGone();
    };
    const heartbeat = new Heartbeat(
      () => this.send(id, { heartbeat: {} }),
      () => end("it fell silent"),
    );
    for (const event of ["cancelled", "end"]) stream.on(event, () => end("its connection closed"));

    stream.on("data", (message: FromExecutor__Output) => {
      heartbeat.heard();
      if (!open) return;
      if (!this.connections.has(id)) {
        const { hello } = message;
        if (hello)
          this.add({ member: memberOf(id, hello, stream.getPeer(), gone), stream, examiners: [], end }, hello.jobs);
      } else if (message.report) {
        const bytes = reports.add(message.report);
        if (bytes) this.listener.report(id, message.report.run, bytes);
      } else if (message.output) {
        this.listener.output(id, message.output);
      } else if (message.crashed) {
        this.listener.crashed(id, message.crashed.run, message.crashed.fault as Fault);
      } else if (message.examined) {
        for (const tell of this.connections.get(id)!.examiners.splice(0)) tell(message.examined.problems);
      } else if (message.leave) {
        void this.drain(id);
      }
    });
  }

  send(executor: string, message: ToExecutor): void {
    this.connections.get(executor)?.stream.write(message);
  }

  sendToAll(message: ToExecutor): void {
    for (const executor of this.connections.keys()) this.send(executor, message);
  }

  /** Asks an executor to check its connections. Resolves with the problems that it found, each with its cure. */
  examine(executor: string): Promise<string[]> {
    const { member, examiners } = this.connections.get(executor)!;
    this.send(executor, { examine: {} });
    const gone = member.gone.then(() => [`Executor ${executor} was lost before it answered. See its log.`]);
    return Promise.race([new Promise<string[]>((resolve) => examiners.push(resolve)), gone]);
  }

  /** Resolves once the executor has left. */
  drain(executor: string): Promise<void> {
    const member = this.connections.get(executor)?.member;
    if (!member)
      throw new MillraceError("usage", `There is no executor "${executor}". \`millrace executors\` lists them.`);
    if (!member.draining) {
      member.draining = true;
      this.listener.draining(executor);
    }
    return member.gone;
  }

  close(): void {
    for (const connection of this.connections.values()) connection.end("the driver is stepping down");
  }

  private add(connection: Connection, jobs: readonly string[]): void {
    const { id, address } = connection.member;
    this.connections.set(id, connection);
    this.log.info({ executor: id, address }, "An executor joined");
    this.send(id, { welcome: { executor: id, ...this.welcome } });
    this.announce();
    this.listener.joined(id, jobs);
  }

  private remove(id: string, why: string): void {
    const member = this.connections.get(id)?.member;
    if (!member) return;
    this.connections.delete(id);
    this.log.info({ executor: id }, member.draining ? "An executor left" : `An executor is gone: ${why}`);
    this.listener.lost(id, member.draining);
    this.announce();
  }

  private announce(): void {
    const peers = this.members.map(({ id, address }) => ({ id, address }));
    this.sendToAll({ roster: { peers } });
  }
}

function memberOf(
  id: string,
  { host, port, hostname, pid, platform }: Hello,
  peer: string,
  gone: Promise<void>,
): Member {
  const seenFrom = peer
    .slice(0, peer.lastIndexOf(":"))
    .replace(/^\[|\]$/g, "")
    .replace(/^::ffff:/, "");
  return {
    id,
    address: formatAddress({ host: host || seenFrom, port }),
    hostname,
    pid,
    platform,
    draining: false,
    gone,
  };
}
