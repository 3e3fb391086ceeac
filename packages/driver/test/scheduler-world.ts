import { Random } from "../../../chaos/random.js";
import type { Effect, SchedulerEvent } from "../src/scheduler/events.js";
import { Scheduler } from "../src/scheduler/scheduler.js";

export interface WorldOptions {
  readonly seed: number;
  readonly executors: number;
  readonly shards: number;
  readonly faults: number;
}

const INTERVAL_MS = 1000;
const away = { kind: "unavailable", message: "simulated" } as const;

interface Executor {
  /** When the last message on its stream arrives. A stream keeps its order. */
  streamClearAt: number;
  /** Counts its threads, so that one that crashed says no more. */
  thread: number;
  alive: boolean;
  draining: boolean;
  /** As far as the scheduler has been told. */
  ready: boolean;
  prepared: Set<number>;
}

/**
 * A cluster around one scheduler, on a simulated clock. Messages are late and repeated, and are lost the way they are
 * in a real one: with the stream or the thread that carried them. Every effect is checked as it is made.
 */
export class World {
  commits = 0;
  failedAttempts = 0;
  /** Shards that changed hands while their owner was there to serve them. */
  moves = 0;
  readonly executors = new Map<string, Executor>();
  readonly scheduler: Scheduler;
  private readonly random: Random;
  private now = 0;
  private readonly agenda: { time: number; run: () => void }[] = [];
  private joined = 0;
  private alarms = 0;
  private troubled = true;
  private step: "idle" | "planning" | "planned" | "computing" | "outputs" | "committing" | "committed" = "idle";
  private attempt = { number: 0, awaited: new Set<string>() };
  private nextBatchAt = 0;
  private driverBusy = false;
  private readonly owners: (string | undefined)[] = [];
  /** Those who may have lost shards without a handover since the last dispatch. */
  private readonly evicted = new Set<string>();

  constructor(private readonly options: WorldOptions) {
    this.random = new Random(options.seed);
    this.scheduler = new Scheduler({ shards: options.shards, firstBatchAt: 0, attempts: 3 });
    for (let count = 0; count < options.executors; count++) this.join();
  }

  /** Injects the faults, then leaves the cluster alone for long enough that no executor is still excluded. */
  run(): void {
    for (let count = 0; count < this.options.faults; count++) {
      this.runFor(this.random.below(this.random.chance(0.5) ? 100 : 3000));
      this.injectFault();
    }
    this.troubled = false;
    this.join();
    this.runFor(80_000);
  }

  runFor(ms: number): void {
    const end = this.now + ms;
    while ((this.agenda.at(-1)?.time ?? Infinity) <= end) {
      const { time, run } = this.agenda.pop()!;
      this.now = time;
      run();
    }
    this.now = end;
  }

  join(): void {
    const id = `e${this.joined++}`;
    const fresh = { streamClearAt: 0, thread: 0, alive: true, draining: false, ready: false };
    this.executors.set(id, { ...fresh, prepared: new Set() });
    this.feed({ kind: "joining", executor: id });
    this.report(id, { kind: "ready", executor: id }, this.delay());
  }

  drain(id: string): void {
    this.executors.get(id)!.draining = true;
    this.feed({ kind: "drain", executor: id });
  }

  private injectFault(): void {
    const { random } = this;
    const alive = [...this.executors].filter(([, executor]) => executor.alive).map(([id]) => id);
    const kind = random.pick(["join", "join", "die", "drain", "crash", "link", "many die"] as const);
    if (kind === "join" || alive.length === 0) return this.join();
    const id = random.pick(alive);
    if (kind === "die") this.die(id);
    if (kind === "drain") this.drain(id);
    if (kind === "link") this.report(id, { kind: "link-lost", executor: id, peer: random.pick(alive), fault: away }, 0);
    if (kind === "many die") for (const other of new Set([id, random.pick(alive), random.pick(alive)])) this.die(other);
    if (kind === "crash") {
      const executor = this.executors.get(id)!;
      executor.thread++;
      this.send(executor, { kind: "crashed", executor: id, fault: away });
      this.report(id, { kind: "ready", executor: id }, this.delay());
    }
  }

  /** Of what it had sent, some is lost, and some may arrive even after the news of its death. */
  private die(id: string): void {
    this.executors.get(id)!.alive = false;
    const noticeMs = this.random.pick([1, 4500]);
    for (const ms of [noticeMs, noticeMs + this.delay()])
      this.after(ms, () => this.feed({ kind: "lost", executor: id }));
  }

  private feed(event: SchedulerEvent): void {
    const executor = "executor" in event ? this.executors.get(event.executor) : undefined;
    if (event.kind === "lost") this.executors.delete(event.executor);
    if (event.kind === "committed") [this.step, this.nextBatchAt] = ["committed", event.nextBatchAt];
    if (event.kind === "planned") this.step = "planned";
    if (event.kind === "step-failed" && event.attempt === 0) this.step = "idle";
    if (event.kind === "computed" && event.attempt === this.attempt.number) this.attempt.awaited.delete(event.executor);
    if (event.kind === "link-lost") this.evicted.add(event.executor).add(event.peer);
    if (executor && event.kind === "ready") executor.ready = true;
    if (executor && event.kind === "prepared") for (const shard of event.shards) executor.prepared.add(shard);
    if (executor && event.kind === "crashed") {
      Object.assign(executor, { ready: false, prepared: new Set() });
      this.evicted.add(event.executor);
    }
    const effects = this.scheduler.handle(event, this.now);
    if (effects.length > 0) this.checkMoves();
    for (const effect of effects) this.perform(effect);
  }

  private checkMoves(): void {
    this.scheduler.owners.forEach((owner, shard) => {
      const earlier = this.owners[shard];
      if (owner === earlier) return;
      this.owners[shard] = owner;
      if (!owner || !earlier || !this.executors.has(earlier) || this.evicted.has(earlier)) return;
      this.moves++;
      this.check(this.executors.get(owner)!.prepared.has(shard), "a served shard moves only to one who has loaded it");
    });
  }

  private perform(effect: Effect): void {
    switch (effect.kind) {
      case "plan":
        this.advance("idle", "planning");
        this.check(this.now >= this.nextBatchAt, "no batch starts before its time");
        return this.driverStep(0, { kind: "planned" });
      case "dispatch":
        return this.dispatch(effect);
      case "run-outputs":
        this.advance("computing", "outputs");
        this.check(this.attempt.awaited.size === 0, "outputs wait for every executor of the attempt");
        return this.driverStep(effect.attempt, { kind: "outputs-done", attempt: effect.attempt });
      case "commit": {
        this.advance("outputs", "committing");
        this.check(effect.attempt === this.attempt.number, "only the latest attempt commits");
        const nextBatchAt = this.now + INTERVAL_MS;
        return this.driverStep(effect.attempt, { kind: "committed", nextBatchAt, backlog: false });
      }
      case "settle":
        this.check(effect.attempt === this.attempt.number, "the attempt that is settled is the latest");
        this.check(!effect.fault === (this.step === "committed"), "an attempt is undone unless it was committed");
        this.check(!this.driverBusy, "an attempt is not given up while its outputs or its commit run");
        this.step = effect.fault ? "planned" : "idle";
        if (effect.fault) this.failedAttempts++;
        else this.commits++;
        return;
      case "prepare":
        return this.report(effect.executor, { ...effect, kind: "prepared" }, this.delay());
      case "release":
        this.check(this.executors.get(effect.executor)?.draining === true, "only a draining executor is released");
        this.check(!this.scheduler.owners.includes(effect.executor), "a released executor owns nothing");
        return void this.executors.delete(effect.executor);
      case "alarm": {
        const alarm = ++this.alarms;
        return this.after(effect.time - this.now, () => alarm === this.alarms && this.feed({ kind: "tick" }));
      }
      case "finish":
        this.check(false, "the cluster's faults never fail the job");
    }
  }

  private dispatch({ attempt, executors, owners }: Effect & { kind: "dispatch" }): void {
    this.advance("planned", "computing");
    this.check(attempt > this.attempt.number, "attempts are numbered upwards");
    this.attempt = { number: attempt, awaited: new Set(executors) };
    this.evicted.clear();
    const { awaited } = this.attempt;
    const covered = owners.length === this.options.shards && owners.every((owner) => awaited.has(owner));
    this.check(covered, "every shard has one owner, who takes part");
    for (const executor of executors) {
      this.check(this.executors.get(executor)?.ready === true, "only members that are ready take part");
      const fails = this.troubled && this.random.chance(0.05 / executors.length);
      const computed: SchedulerEvent = { kind: "computed", executor, attempt };
      this.report(executor, fails ? { kind: "task-failed", attempt, fault: away } : computed, this.delay());
    }
  }

  private driverStep(attempt: number, done: SchedulerEvent): void {
    const fails = this.troubled && this.random.chance(0.05);
    this.driverBusy = true;
    this.after(this.delay(), () => {
      this.driverBusy = false;
      this.feed(fails ? { kind: "step-failed", attempt, fault: away } : done);
    });
  }

  private report(id: string, event: SchedulerEvent, workMs: number): void {
    const executor = this.executors.get(id)!;
    const { thread } = executor;
    this.after(workMs, () => {
      if (!executor.alive || executor.thread !== thread) return;
      this.send(executor, event);
      if (this.troubled && this.random.chance(0.1)) this.send(executor, event);
    });
  }

  private send(executor: Executor, event: SchedulerEvent): void {
    executor.streamClearAt = Math.max(executor.streamClearAt + 0.001, this.now + this.delay());
    this.after(executor.streamClearAt - this.now, () => {
      if (executor.alive || this.random.chance(0.5)) this.feed(event);
    });
  }

  private delay(): number {
    return this.random.below(this.troubled && this.random.chance(0.1 / this.options.executors) ? 3000 : 20);
  }

  /** The agenda is sorted with the next thing last. */
  private after(ms: number, run: () => void): void {
    const time = this.now + Math.max(0, ms);
    let [low, high] = [0, this.agenda.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.agenda[middle]!.time > time) low = middle + 1;
      else high = middle;
    }
    this.agenda.splice(low, 0, { time, run });
  }

  private advance(from: World["step"], to: World["step"]): void {
    this.check(this.step === from, `${to} follows ${from}, and not ${this.step}`);
    this.step = to;
  }

  private check(holds: boolean, invariant: string): void {
    if (!holds) throw new Error(`Broken at ${Math.round(this.now)} ms: ${invariant}.`);
  }
}
