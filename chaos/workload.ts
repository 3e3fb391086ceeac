import { appendFileSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { until } from "../tests/support/processes.js";
import { Random } from "./random.js";
import { timedTally, TIMING } from "./timed-events.js";

export type Phase = "read" | "update" | "output" | "driver-output";

/** A thread of the job that is blocked in a phase of a batch. */
export interface Trapped {
  readonly pid: number;
  lift(): void;
}

export interface Tally {
  readonly sums: Map<string, number>;
  readonly trails: Map<string, { length: number; hash: number }>;
  readonly timed: Map<string, number>;
  readonly lines: number;
}

const TICK_MS = 50;
const TICKS_PER_FILE = 10;
const LINES_PER_TICK = 25;
const LINES_PER_FILE = 250;
const KEYS = 2000;
const TIMED_KEYS = 40;
const MS_BETWEEN_EVENTS = 10;

/** The input of `tally-job.ts`, 1,000 lines a second and 500 more if it is timed, and what must come of it. */
export class Workload {
  lines = 0;
  private readonly random: Random;
  private ticks = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly folder: string,
    seed: number,
    readonly timed = false,
  ) {
    this.random = new Random(`workload ${seed}`);
    for (const name of ["files", "traps"]) mkdirSync(join(folder, name), { recursive: true });
    for (const name of ["log", "events", "progress"]) writeFileSync(join(folder, name), "");
  }

  start(): void {
    this.timer ??= setInterval(() => this.tick(), TICK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** The last batch whose outputs ran, committed or not, and the job's count of lines after it. */
  get progress(): { batch: number; lines: number } {
    const [batch = 0, lines = 0] = this.linesOf("progress").at(-1)?.split(" ").map(Number) ?? [];
    return { batch, lines };
  }

  async trap(phase: Phase): Promise<Trapped> {
    const traps = join(this.folder, "traps");
    writeFileSync(join(traps, phase), "");
    const sprung = await until(`a batch reaches its ${phase} phase`, () =>
      readdirSync(traps).find((name) => name.startsWith(`${phase}.`)),
    );
    return { pid: Number(sprung.split(".")[1]), lift: () => rmSync(join(traps, sprung), { force: true }) };
  }

  /** Counts the input files in one plain loop, with no code of the engine's. */
  countSequentially(): Tally {
    const sums: Tally["sums"] = new Map();
    const trails: Tally["trails"] = new Map();
    const filed = readdirSync(join(this.folder, "files")).flatMap((name) => this.linesOf(join("files", name)));
    for (const line of filed) {
      const [key = "", value] = line.split(" ");
      sums.set(key, (sums.get(key) ?? 0) + Number(value));
    }
    const logged = this.linesOf("log");
    for (const line of logged) {
      const [key = "", value] = line.split(" ");
      const { length = 0, hash = 0 } = trails.get(key) ?? {};
      if (value === "0") trails.delete(key);
      else trails.set(key, { length: length + 1, hash: (hash * 31 + Number(value)) % 1_000_000_007 });
    }
    const events = this.linesOf("events");
    return { sums, trails, timed: timedTally(events), lines: filed.length + logged.length + events.length };
  }

  private tick(): void {
    appendFileSync(join(this.folder, "log"), this.someLines(LINES_PER_TICK));
    if (this.timed) appendFileSync(join(this.folder, "events"), this.someEvents(LINES_PER_TICK));
    if (this.ticks++ % TICKS_PER_FILE !== 0) return;
    const draft = join(this.folder, "draft");
    writeFileSync(draft, this.someLines(LINES_PER_FILE));
    renameSync(draft, join(this.folder, "files", `${this.ticks}.txt`));
  }

  /** Only a tenth of the keys are ever deleted, so the others remember every mistake until the end. */
  private someLines(count: number): string {
    this.lines += count;
    return Array.from({ length: count }, () => {
      const key = this.random.below(KEYS);
      return `key-${key} ${key % 10 === 0 && this.random.chance(0.2) ? 0 : 1 + this.random.below(1000)}\n`;
    }).join("");
  }

  /** They are out of order, but never so far that one is late. */
  private someEvents(count: number): string {
    this.lines += count;
    return Array.from({ length: count }, (_, index) => {
      const time = (this.ticks * count + index) * MS_BETWEEN_EVENTS + this.random.below(TIMING.maxDelay);
      return `key-${this.random.below(TIMED_KEYS)} ${1 + this.random.below(1000)} ${time}\n`;
    }).join("");
  }

  private linesOf(file: string): string[] {
    return readFileSync(join(this.folder, file), "utf8").split("\n").slice(0, -1);
  }
}
