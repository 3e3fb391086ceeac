import { buildGraph } from "@millrace/api";
import { JobRun } from "@millrace/driver";
import { ExecutorJob } from "@millrace/executor";
import { createLogger } from "@millrace/runtime";
import { fromFault } from "@millrace/shared";
import { createMemoryStore } from "@millrace/store";
import { defineJob } from "../src/index.js";

/** A driver and several executors on one thread, on a clock that jumps to each alarm. The checkpoint outlives a run. */
export class ClusterRig {
  store = createMemoryStore();
  /** The running executors, by id. */
  executors = new Map();
  /** Stands in for the executors' memory budget. */
  holdMemory = (_bytes) => {};
  /** Called after each commit, with its summary. */
  onCommit = (_summary) => {};
  failedAttempts = 0;
  #run;
  #graph;
  #joined = 0;

  constructor(options, now = 0) {
    this.options = options;
    this.now = now;
  }

  async run(batches, executors, define, limits = {}) {
    const job = defineJob({ ...this.options, name: "rig" }, define);
    const spec = { name: job.name, params: {}, directory: process.cwd() };
    this.#graph = () => buildGraph(job, spec);
    const clock = {
      now: () => this.now,
      setAlarm: (time, ring) => {
        const immediate = setImmediate(() => ((this.now = Math.max(this.now, time)), ring()));
        return () => clearImmediate(immediate);
      },
    };
    const host = {
      send: (ids, command) => ids.forEach((id) => setImmediate(() => this.executors.get(id)?.handle(command))),
      committed: (summary) => this.onCommit(summary),
      attemptFailed: () => this.failedAttempts++,
      ...{ print() {}, publish() {}, release() {}, setBusy() {} },
    };
    const log = createLogger("silent");
    const { store } = this;
    this.#run = await JobRun.start({
      graph: this.#graph(),
      spec,
      store,
      epoch: 1,
      clock,
      log,
      limits: { batches, ...limits },
      host,
    });
    for (let count = 0; count < executors; count++) this.join();
    const outcome = await this.#run.ended;
    await Promise.all([...this.executors.values()].map((executor) => executor.close()));
    this.executors.clear();
    if (outcome.kind === "failed") throw fromFault(outcome.fault);
  }

  join() {
    const [id, run] = [`executor-${++this.#joined}`, this.#run];
    run.member({ kind: "joining", executor: id });
    const executor = new ExecutorJob(this.#graph(), this.store, {
      id,
      report: (report) => void setImmediate(() => this.executors.has(id) && run.report(id, report)),
      sendParcel: (peer, parcel) => void setImmediate(() => this.executors.get(peer)?.receive(id, parcel)),
      setBusy() {},
      holdMemory: (bytes) => this.holdMemory(bytes),
    });
    this.executors.set(id, executor);
  }

  /** The oldest executor dies, and a new one starts. */
  replaceExecutor() {
    const [[id, executor]] = this.executors;
    this.executors.delete(id);
    void executor.close();
    this.#run.member({ kind: "lost", executor: id });
    this.join();
  }
}
