import type { Fault } from "@millrace/shared";
import type { Effect, SchedulerEvent } from "./events.js";
import { Placement } from "./placement.js";

export interface SchedulerOptions {
  readonly shards: number;
  readonly firstBatchAt: number;
  /** How often a batch may fail through the job's own fault before the job fails. */
  readonly attempts: number;
}

interface Member {
  ready: boolean;
  draining: boolean;
  /** Until this time it gets no work, unless no other executor can take it, because its connections kept failing. */
  excludedUntil: number;
}

interface RunningAttempt {
  readonly attempt: number;
  readonly executors: readonly string[];
}

type Phase =
  | { readonly kind: "idle" | "planned"; readonly notBefore: number }
  | { readonly kind: "planning" | "finished" }
  | ({ readonly kind: "computing"; readonly awaited: Set<string> } & RunningAttempt)
  | ({ readonly kind: "outputs" | "committing" } & RunningAttempt);

/** How long the first batch waits for executors that are still loading, so that shards are not placed twice. */
const STARTUP_WAIT_MS = 5000;
const RETRY_MS = 50;
const LONGEST_RETRY_MS = 2000;
/** A job's thread can crash between batches, where no attempt fails. So too many crashes within this time fail the job. */
const CRASH_MEMORY_MS = 5 * 60_000;
/**
 * When connections between executors fail this often without a commit, one of the two on the last failed connection is
 * excluded for `EXCLUSION_MS`. It is the one that joined later.
 */
const LINK_FAILURES = 4;
const EXCLUSION_MS = 60_000;

/**
 * One job's scheduling, as a pure state machine: events and the time go in, effects come out, and the caller does the
 * I/O. Events may be late or repeated.
 *
 * One attempt runs at a time, and it commits only after every one of its executors has computed it. Shards change
 * owners only between attempts.
 */
export class Scheduler {
  private phase: Phase;
  private readonly members = new Map<string, Member>();
  private readonly placement: Placement;
  private attempts = 0;
  /** Failures since the last commit: all of them, those that were the job's own fault, and those of connections. */
  private failures = { all: 0, job: 0, link: 0 };
  private crashTimes: number[] = [];
  private startupWaitUntil: number | undefined;
  private stopping: { backlog: boolean } | undefined;
  /** The latest failure, until a batch commits. */
  private lastFault: Fault | undefined;
  private effects: Effect[] = [];
  private now = 0;

  constructor(private readonly options: SchedulerOptions) {
    this.placement = new Placement(options.shards);
    this.phase = { kind: "idle", notBefore: options.firstBatchAt };
  }

  /** Why the job is not making progress, if it is not. */
  get obstacle(): string | undefined {
    if (this.members.size === 0) return "No executor is connected. Start one with `millrace executor`.";
    return this.lastFault?.kind === "unavailable" ? this.lastFault.message : undefined;
  }

  get owners(): readonly (string | undefined)[] {
    return this.placement.owners;
  }

  handle(event: SchedulerEvent, now: number): Effect[] {
    this.effects = [];
    this.now = now;
    const before = this.phase;
    if (before.kind !== "finished") this.apply(event);
    // When an executor dies, each of its peers reports that the attempt failed. Only the first report changes the phase.
    // Returning here for the others avoids placing all shards again once for every peer.
    if (this.phase === before && ("attempt" in event || event.kind === "link-lost")) return this.effects;
    if (this.phase.kind === "idle" || this.phase.kind === "planned")
      this.advance(this.phase.kind, this.phase.notBefore);
    return this.effects;
  }

  private apply(event: SchedulerEvent): void {
    const { phase, members } = this;
    switch (event.kind) {
      case "tick":
        return;
      case "joining":
        if (!members.has(event.executor))
          members.set(event.executor, { ready: false, draining: false, excludedUntil: 0 });
        return;
      case "ready":
        return this.changeMember(event.executor, { ready: true });
      case "drain":
        return this.changeMember(event.executor, { draining: true });
      case "prepared":
        return this.placement.markLoaded(event.executor, event.shards);
      case "lost":
        return this.lost(event.executor);
      case "crashed":
        return this.crashed(event.executor, event.fault);
      case "link-lost":
        return this.linkLost(event.executor, event.peer, event.fault);
      case "planned":
        if (phase.kind === "planning") this.phase = { kind: "planned", notBefore: 0 };
        return;
      case "computed":
        if (phase.kind !== "computing" || phase.attempt !== event.attempt) return;
        phase.awaited.delete(event.executor);
        if (phase.awaited.size === 0) this.enter("outputs", phase, { kind: "run-outputs", attempt: phase.attempt });
        return;
      case "outputs-done":
        if (phase.kind !== "outputs" || phase.attempt !== event.attempt) return;
        return this.enter("committing", phase, { kind: "commit", attempt: phase.attempt });
      case "task-failed":
        if (phase.kind === "computing" && phase.attempt === event.attempt) this.failed(event.fault);
        return;
      case "step-failed":
        if ("attempt" in phase ? event.attempt === phase.attempt : phase.kind === "planning" && event.attempt === 0)
          this.failed(event.fault);
        return;
      case "committed":
        if (phase.kind !== "committing") return;
        this.effects.push({ kind: "settle", attempt: phase.attempt, executors: phase.executors });
        this.failures = { all: 0, job: 0, link: 0 };
        this.lastFault = undefined;
        if (this.stopping) this.stopping.backlog = event.backlog;
        this.phase = { kind: "idle", notBefore: event.nextBatchAt };
        return;
      case "stop":
        this.stopping = { backlog: event.backlog };
    }
  }

  /** Between attempts, chooses what comes next: to finish, to wait, to plan a batch or to dispatch one. */
  private advance(kind: "idle" | "planned", notBefore: number): void {
    const waitingForStartup = this.isWaitingForStartup();
    const executors = waitingForStartup ? [] : this.place();
    if (this.stopping) {
      const stuck = executors.length === 0 || (this.lastFault?.kind === "unavailable" && this.failures.all > 1);
      if (stuck || (kind === "idle" && !this.stopping.backlog)) return this.finish();
    }
    // A job that is stopping commits its backlog without waiting for the next batch time.
    const skipsWait = this.stopping && kind === "idle" && this.failures.all === 0;
    if (executors.length === 0) {
      if (waitingForStartup) this.effects.push({ kind: "alarm", time: this.startupWaitUntil! });
    } else if (this.now < notBefore && !skipsWait) {
      this.effects.push({ kind: "alarm", time: notBefore });
    } else if (kind === "idle") {
      this.phase = { kind: "planning" };
      this.effects.push({ kind: "plan" });
    } else {
      const attempt = ++this.attempts;
      const { owners, moving } = this.placement;
      this.phase = { kind: "computing", attempt, executors, awaited: new Set(executors) };
      this.effects.push({ kind: "dispatch", attempt, executors, owners: [...owners] as string[], moving });
    }
  }

  private isWaitingForStartup(): boolean {
    const members = [...this.members.values()];
    if (this.placement.owners.some(Boolean) || !members.some(({ ready }) => ready)) return false;
    this.startupWaitUntil ??= this.now + STARTUP_WAIT_MS;
    return this.now < this.startupWaitUntil && members.some(({ ready }) => !ready);
  }

  /** Gives each shard an owner, and returns the executors that the next attempt can use. */
  private place(): string[] {
    const ready = [...this.members].filter(([, member]) => member.ready);
    const staying = ready.filter(([, member]) => !member.draining);
    const reliable = staying.filter(([, member]) => member.excludedUntil <= this.now);
    const targets = (reliable.length > 0 ? reliable : staying).map(([id]) => id);
    if (targets.length > 0) {
      for (const [executor, shards] of this.placement.rebalance(targets))
        this.effects.push({ kind: "prepare", executor, shards });
    }
    const owners = new Set(this.placement.owners);
    for (const [executor, { draining }] of this.members) {
      // A draining executor is released once it owns no shard. If no other can take its shards, it is released at once,
      // which is safe because the store has the state.
      if (!draining || (owners.has(executor) && targets.length > 0)) continue;
      this.members.delete(executor);
      this.placement.evict(executor);
      this.effects.push({ kind: "release", executor });
    }
    const usable = new Set([...targets, ...this.placement.owners]);
    return [...this.members.keys()].filter((id) => usable.has(id));
  }

  private lost(executor: string): void {
    if (!this.members.delete(executor)) return;
    this.placement.evict(executor);
    if (this.isComputing(executor)) {
      this.retry({ kind: "unavailable", message: `Executor ${executor} was lost.` }, 0);
    } else if (this.phase.kind === "planned") {
      // A peer often reports a dead executor before the driver notices, which fails the attempt and starts a pause. Now
      // that the executor is known to be gone, the next attempt need not wait.
      this.phase = { kind: "planned", notBefore: 0 };
    }
  }

  private crashed(executor: string, fault: Fault): void {
    if (!this.members.has(executor)) return;
    this.changeMember(executor, { ready: false });
    this.placement.evict(executor);
    if (fault.kind === "unavailable") {
      if (!this.placement.owners.some(Boolean)) this.lastFault = fault;
    } else {
      this.crashTimes = [...this.crashTimes.filter((time) => time > this.now - CRASH_MEMORY_MS), this.now];
      if (fault.kind === "refused" || this.crashTimes.length >= this.options.attempts) return this.finish(fault);
    }
    if (this.isComputing(executor)) this.failed(fault);
  }

  private linkLost(executor: string, peer: string, fault: Fault): void {
    if (!this.isComputing(executor) || !this.isComputing(peer)) return;
    if (++this.failures.link % LINK_FAILURES === 0) {
      const newer = [...this.members.keys()].findLast((id) => id === executor || id === peer)!;
      this.changeMember(newer, { excludedUntil: this.now + EXCLUSION_MS });
      this.placement.evict(newer);
    }
    this.failed(fault);
  }

  private failed(fault: Fault): void {
    const permanent = fault.kind === "corrupt" || fault.kind === "refused";
    if (permanent || (fault.kind !== "unavailable" && ++this.failures.job >= this.options.attempts))
      return this.finish(fault);
    this.retry(fault, Math.min(LONGEST_RETRY_MS, RETRY_MS * 2 ** this.failures.all));
  }

  private retry(fault: Fault, delayMs: number): void {
    const { phase } = this;
    this.failures.all++;
    this.lastFault = delayMs === 0 ? undefined : fault;
    if ("attempt" in phase)
      this.effects.push({ kind: "settle", attempt: phase.attempt, executors: phase.executors, fault });
    this.phase = { kind: "attempt" in phase ? "planned" : "idle", notBefore: this.now + delayMs };
  }

  private isComputing(executor: string): boolean {
    return this.phase.kind === "computing" && this.phase.executors.includes(executor);
  }

  private changeMember(executor: string, change: Partial<Member>): void {
    Object.assign(this.members.get(executor) ?? {}, change);
  }

  private enter(kind: "outputs" | "committing", { attempt, executors }: RunningAttempt, effect: Effect): void {
    this.phase = { kind, attempt, executors };
    this.effects.push(effect);
  }

  private finish(fault?: Fault): void {
    this.phase = { kind: "finished" };
    this.effects.push({ kind: "finish", fault });
  }
}
