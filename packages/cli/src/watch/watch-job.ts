import { resolve } from "node:path";
import { isKind, toFault } from "@millrace/shared";
import { bundleJob, type BundledJob } from "../bundle/bundle-job.js";
import { prepareBundled, type PreparedJob } from "../bundle/prepare-job.js";
import type { JobFlags } from "../flags.js";
import { shown } from "../shipping/own-files.js";
import { paint, say } from "../terminal.js";
import { pathsOf, type JobPaths } from "./job-paths.js";
import { OwnWrites } from "./own-writes.js";
import { SavedFiles } from "./saved-files.js";

/** Runs each version of a job's code. */
export interface JobRunner {
  readonly isRunning: boolean;
  /** Starts the code, in place of any that is running. If it rejects, that goes on as it was. */
  run(job: PreparedJob): Promise<void>;
}

/** The least pause between two compilations of code that is broken. A slow compilation makes it longer. */
const RETRY_MS = 1000;
const PAUSE_PER_COMPILATION = 5;

/** Runs the job file, and again after every save of what it is made of, until `ended`. */
export class JobWatcher {
  private readonly files = new SavedFiles();
  private readonly ownWrites = new OwnWrites();
  private paths: JobPaths = { code: [], data: [], packages: [], handedOver: [] };
  private hasRun = false;
  /** The problem that was told last, unless there has been a save since. */
  private told: string | undefined;

  constructor(
    private readonly file: string,
    private flags: JobFlags,
    private readonly runner: JobRunner,
    private readonly ended: AbortSignal,
  ) {}

  async watch(): Promise<void> {
    while (!this.ended.aborted) {
      const readAt = Date.now();
      const job = await this.compile().catch((error: unknown) => this.tell(error));
      const { code, data, packages } = this.paths;
      const others = [...data, ...packages].filter((path) => !this.ownWrites.includes(path));
      this.files.follow([resolve(this.file), ...code, ...others], readAt);
      // A failed compilation does not say which file would mend it: that may be new, or a package not yet installed.
      const saved = job ? await this.runUntilSaved(job) : await this.pause(Date.now() - readAt);
      if (saved.length === 0 || this.ended.aborted) continue;
      this.told = undefined;
      const more = new Set(saved.map(shown)).size - 1;
      say(`${shown(saved[0]!)}${more > 0 ? ` and ${more} more` : ""} changed.`);
    }
  }

  private async compile(): Promise<BundledJob> {
    const job = await bundleJob(this.file);
    this.paths = await pathsOf(job, Object.values(this.flags.param));
    return job;
  }

  private async pause(compiledInMs: number): Promise<string[]> {
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(), Math.max(RETRY_MS, PAUSE_PER_COMPILATION * compiledInMs));
    return this.files.next(AbortSignal.any([this.ended, over.signal])).finally(() => clearTimeout(timer));
  }

  private async runUntilSaved(job: BundledJob): Promise<string[]> {
    const next = this.files.next(this.ended);
    // Code that hangs while it loads must not hold up the save that mends it.
    const outdated = new AbortController();
    void next.then((saved) => {
      if (this.ended.aborted || saved.some((path) => this.paths.code.includes(path))) outdated.abort();
    });
    try {
      const prepared = await prepareBundled(job, this.flags, outdated.signal);
      if (!this.ended.aborted) await this.runner.run(prepared);
      this.hasRun = true;
      // These are meant once. `--drop-state` would otherwise empty the state at every save.
      this.flags = { ...this.flags, rename: [], dropState: [] };
    } catch (error) {
      if (error !== outdated.signal.reason) this.tell(error);
    }
    const startedAt = performance.now();
    const saved = await next;
    this.ownWrites.note(saved, this.paths, performance.now() - startedAt);
    return saved;
  }

  private tell(error: unknown): undefined {
    // No save mends a wrong command.
    if (!this.hasRun && isKind(error, "usage")) throw error;
    const { message } = toFault(error);
    if (message === this.told || this.ended.aborted) return;
    this.told = message;
    const lines = [message.replace(/\nThe job was not replaced.*$/, "")];
    if (message.includes("--drop-state")) lines.push("To give such a flag, press Ctrl-C and add it to the command.");
    lines.push(
      `${this.runner.isRunning ? "The old code keeps running" : "The job is not running"}. Waiting for a save.`,
    );
    say(`${paint("red", "error:", process.stderr)} ${lines.join("\n")}`);
  }
}
