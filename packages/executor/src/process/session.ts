import { hostname } from "node:os";
import type { ClientDuplexStream } from "@grpc/grpc-js";
import {
  callMetadata,
  connectionProblem,
  dial,
  fromStatus,
  Heartbeat,
  Reassembler,
  services,
  toPieces,
  type Address,
  type FromExecutor,
  type Peer,
  type Security,
  type ToExecutor__Output,
  type Welcome,
} from "@millrace/runtime/rpc";
import { ownPlatform, type Logger } from "@millrace/runtime";
import { MillraceError, type JobSpec } from "@millrace/shared";
import { examine } from "./examine.js";
import { JobThreads } from "./job-threads.js";
import { Links } from "./links.js";

export interface SessionOptions {
  /** The leader and its standbys. */
  readonly drivers: readonly string[];
  readonly security: Security;
  readonly threadFile: URL;
  readonly heapBytes: number;
  readonly stateBudgetBytes: number;
  readonly log: Logger;
}

/** The parts of a session that exist only once the driver has accepted the executor. */
interface Membership {
  readonly id: string;
  readonly store: string;
  peers: readonly Peer[];
  readonly links: Links;
  readonly threads: JobThreads;
  /** A logger that adds the executor's id to every line. */
  readonly log: Logger;
}

const PROBE_MS = 2000;

/**
 * One connection to one driver. When it ends, the driver treats this executor as dead, so the executor discards its job
 * threads and their state.
 */
export class Session {
  /** Resolves with why it ended, or with `undefined` if the executor was drained. */
  readonly ended: Promise<MillraceError | undefined>;
  membership: Membership | undefined;
  /** Whether it ended because the driver fell silent. */
  timedOut = false;
  /** The jobs that were running here when it ended. */
  lastJobs: readonly string[] = [];
  private readonly stream: ClientDuplexStream<FromExecutor, ToExecutor__Output>;
  private readonly commands = new Reassembler();
  private end!: (reason: MillraceError | undefined) => void;
  private open = true;
  private searching = false;

  constructor(
    private readonly driver: string,
    hello: Address & { readonly jobs: readonly string[] },
    private readonly options: SessionOptions,
  ) {
    const client = dial(services.Driver, driver, options.security);
    const stream = (this.stream = client.session(callMetadata(options.security)));
    const lost = (problem: string): void => this.end(new MillraceError("unavailable", `${driver}: ${problem}`));
    const heartbeat = new Heartbeat(
      () => this.send({ heartbeat: {} }),
      () => {
        this.timedOut = true;
        lost("it did not answer");
      },
    );
    this.ended = new Promise<MillraceError | undefined>((resolve) => {
      this.end = (reason) => {
        this.open = false;
        resolve(reason);
      };
    }).finally(async () => {
      heartbeat.stop();
      stream.cancel();
      client.close();
      this.lastJobs = this.membership?.threads.jobs ?? [];
      this.membership?.links.close();
      await this.membership?.threads.close();
    });

    stream.on("data", (message: ToExecutor__Output) => {
      heartbeat.heard();
      if (this.open) this.handle(message);
    });
    stream.on("error", (error) => {
      const said = fromStatus(error);
      if (said?.kind === "refused") this.end(said);
      else lost(said?.message ?? connectionProblem(error));
    });
    stream.on("end", () => setImmediate(() => lost("it hung up")));
    this.send({
      hello: { ...hello, jobs: [...hello.jobs], hostname: hostname(), pid: process.pid, platform: ownPlatform() },
    });
  }

  get isJoined(): boolean {
    return this.open && this.membership !== undefined;
  }

  /** Asks the driver to move this executor's shards away. The session ends once it has. */
  leave(): void {
    if (this.membership) this.send({ leave: {} });
    else this.end(undefined);
  }

  abort(): void {
    this.end(undefined);
  }

  private handle(message: ToExecutor__Output): void {
    if (message.welcome) this.membership = this.join(message.welcome);
    if (!this.membership) return;
    const { links, threads } = this.membership;
    if (message.command) {
      const bytes = this.commands.add(message.command);
      if (bytes) threads.post(message.command.run, { kind: "command", bytes }, bytes.buffer);
    } else if (message.roster) links.setPeers((this.membership.peers = message.roster.peers));
    else if (message.startRun) threads.start(message.startRun.run, JSON.parse(message.startRun.spec) as JobSpec);
    else if (message.expectRun) threads.expect(message.expectRun.run, JSON.parse(message.expectRun.spec) as JobSpec);
    else if (message.endRun) threads.end(message.endRun.run);
    else if (message.dismiss) this.end(undefined);
    else if (message.renewalFailed) void this.lookForSuccessor();
    else if (message.examine) void this.examine(this.membership);
  }

  private async examine({ id, peers, store }: Membership): Promise<void> {
    this.send({ examined: { problems: await examine(id, peers, store, this.options.security) } });
  }

  /**
   * Called when the driver cannot renew its lease. A driver that is cut off from the store never learns that another
   * has taken over, and would keep its executors idle. So ask the other drivers, and leave this one if one of them
   * leads.
   */
  private async lookForSuccessor(): Promise<void> {
    if (this.searching) return;
    this.searching = true;
    const { drivers, security } = this.options;
    for (const other of drivers.filter((address) => address !== this.driver)) {
      if (await isLeading(other, security))
        this.end(new MillraceError("unavailable", `${this.driver}: it lost its lease to ${other}`));
    }
    this.searching = false;
  }

  private join({ executor: id, store, taskTimeoutMs }: Welcome): Membership {
    const { security, threadFile: file, heapBytes, stateBudgetBytes } = this.options;
    const log = this.options.log.child({ executor: id });
    log.info(`Joined the driver at ${this.driver}`);
    const links = new Links(id, security, {
      parcel: (peer, run, bytes) => threads.post(run, { kind: "parcel", peer, bytes }, bytes.buffer),
      lost: (peer, fault) => threads.postToAll({ kind: "link-lost", peer, fault }),
    });
    const threads: JobThreads = new JobThreads(
      { file, taskTimeoutMs, heapBytes, stateBudgetBytes, executor: id, store, log },
      {
        report: (run, bytes) => toPieces(bytes).forEach((piece) => this.send({ report: { run, ...piece } })),
        parcel: (run, peer, bytes) => links.send(peer, run, bytes),
        output: (output) => this.send({ output }),
        crashed: (run, fault) => this.send({ crashed: { run, fault } }),
      },
    );
    return { id, store, peers: [], links, threads, log };
  }

  private send(message: FromExecutor): void {
    if (this.open) this.stream.write(message);
  }
}

function isLeading(driver: string, security: Security): Promise<boolean> {
  const client = dial(services.Control, driver, security);
  return new Promise((resolve) => {
    client.listExecutors({}, callMetadata(security), { deadline: Date.now() + PROBE_MS }, (error) => {
      client.close();
      resolve(!error);
    });
  });
}
