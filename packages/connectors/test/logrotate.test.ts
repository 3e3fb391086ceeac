import { execFile } from "node:child_process";
import { closeSync, mkdirSync, openSync, symlinkSync, writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { tailFileSource, textFileSource } from "../src/index.js";
import { letFilesSettle, ScratchFolder } from "./scratch-folder.js";
import { SourceRun } from "./source-run.js";

/** A server that writes `logs/web.log`, and the real logrotate. */
class RotatedLog {
  readonly folder = new ScratchFolder();
  readonly written: string[] = [];
  private descriptor = -1;
  private rotations = 0;

  /** A server that does not append keeps its offset through a truncation, which leaves a run of NULs. */
  constructor(
    private readonly directives: string,
    private readonly flags = "a",
  ) {
    for (const name of ["logs/old", "links"]) mkdirSync(this.folder.path(name), { recursive: true });
    symlinkSync("../logs/web.log", this.folder.path("links/current.log"));
    this.reopen();
    onTestFinished(() => closeSync(this.descriptor));
  }

  write(count: number): void {
    const lines = Array.from(
      { length: count },
      (_, at) => `request ${this.written.length + at} ${"é".repeat(at % 40)}`,
    );
    writeSync(this.descriptor, lines.map((line) => `${line}\n`).join(""));
    this.written.push(...lines);
  }

  async rotate(): Promise<void> {
    // Each rotation needs a date of its own.
    const dateFormat = `dateformat -%Y%m%d-${String(++this.rotations).padStart(3, "0")}`;
    const lines = ["rotate 100", dateFormat, ...this.directives.split(", ")];
    this.folder.write("rotate.conf", `${this.folder.path("logs/web.log")} {\n${lines.join("\n")}\n}\n`);
    const env = { ...process.env, PATH: `${process.env["PATH"]}:/usr/sbin` };
    await promisify(execFile)("logrotate", ["--force", "--state", "state", "rotate.conf"], {
      cwd: this.folder.root,
      env,
    });
    if (!/\bcopy/.test(this.directives)) this.reopen();
  }

  private reopen(): void {
    if (this.descriptor >= 0) closeSync(this.descriptor);
    this.descriptor = openSync(this.folder.path("logs/web.log"), this.flags);
  }
}

const actions = ["write", "batch", "part", "rotate", "rotate under way", "restart", "rotate after plan"] as const;
type Action = (typeof actions)[number];

/** A log that is rotated when read wholly, when read partly, thrice between two batches, and while the job is stopped. */
const everyCase: Action[] = [
  ...["write", "batch", "rotate", "batch", "write", "part", "rotate", "write", "batch"],
  ...["write", "rotate", "write", "rotate", "write", "rotate", "part", "write", "rotate under way"],
  ...["batch", "restart", "write", "rotate", "write", "rotate", "batch", "write", "rotate after plan"],
] as Action[];

async function linesCounted(log: RotatedLog, run: SourceRun<string>, script: readonly Action[]): Promise<string[]> {
  const lines = await run.batch();
  for (const [index, action] of script.entries()) {
    if (action === "write") log.write([3, 200, 1, 40][index % 4]!);
    if (action === "batch") lines.push(...(await run.batch()));
    if (action === "part") lines.push(...(await run.batch(100)));
    if (action === "rotate") await log.rotate();
    if (action === "restart") await run.restart();
    if (action === "rotate under way") {
      const state = { done: false };
      const rotation = log.rotate().finally(() => (state.done = true));
      for (; !state.done; await setImmediate()) lines.push(...(await run.batch(100)));
      await rotation;
    }
    if (action === "rotate after plan") {
      const range = await run.plan();
      await run.restart();
      await log.rotate();
      lines.push(...(await run.read(range)));
      run.commit(range);
    }
  }
  log.write(2);
  letFilesSettle();
  lines.push(...(await run.drain()));
  await run.restart();
  return [...lines, ...(await run.drain())];
}

/** Lines as runs of their numbers, such as `0-202 206-245`, so that a failure is short. Other text is kept whole. */
function runsOf(lines: readonly string[], { written }: RotatedLog): string {
  const runs: (string | [number, number])[] = [];
  for (const line of lines) {
    const [number, last] = [written.indexOf(line), runs.at(-1)];
    if (number < 0) runs.push(JSON.stringify(line));
    else if (Array.isArray(last) && last[1] === number - 1) last[1] = number;
    else runs.push([number, number]);
  }
  return runs.map((run) => (Array.isArray(run) ? run.join("-") : run)).join(" ");
}

async function expectEachLineOnce(log: RotatedLog, run: SourceRun<string>, script: readonly Action[], inOrder = false) {
  const lines = await linesCounted(log, run, script);
  if (!inOrder) lines.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  expect(runsOf(lines, log), run.warnings.join("\n")).toBe(`0-${log.written.length - 1}`);
}

const modes = [
  "create",
  "nocreate",
  "create, compress",
  "create, compress, delaycompress",
  "create, dateext, compress",
  "create, extension .log, compress, delaycompress",
  "create, olddir old, compress",
  "copytruncate",
  "copytruncate, compress",
  "copytruncate, compress, delaycompress",
  "copytruncate, dateext, olddir old",
  "renamecopy, olddir old, compress",
  "copy",
  "copy, compress, olddir old",
];

/** ROTATION_SEEDS=50 tries that many random orders of events in each case. */
const randomScripts = fc.sample(fc.array(fc.constantFrom("write", ...actions), { minLength: 12, maxLength: 30 }), {
  seed: 20_261_221,
  numRuns: Number(process.env["ROTATION_SEEDS"] ?? 0),
});

/** Without seeds, each way of naming the log tries every other mode, which keeps the file quick. */
const modesFor = (turn: number): string[] => modes.filter((_, at) => randomScripts.length > 0 || at % 2 === turn % 2);

describe.each([everyCase, ...randomScripts].map((script, index) => ({ script, index })))(
  "order $index",
  ({ script }) => {
    describe.each([
      ["logs", 0],
      ["logs/**", 1],
      ["logs/web.log", 1],
      ["links", 0],
    ])("textFileStream(%j)", (path, turn) => {
      it.each(modesFor(turn))("counts each line once with %s", async (mode) => {
        const log = new RotatedLog(mode);
        const run = new SourceRun(() => textFileSource(path), log.folder.root);
        await expectEachLineOnce(log, run, script);
      });
    });

    describe.each([
      ["logs/web.log", 0],
      ["links/current.log", 1],
    ])("tailFile(%j)", (path, turn) => {
      it.each(modesFor(turn))("counts each line once with %s", async (mode) => {
        const log = new RotatedLog(mode);
        const run = new SourceRun(() => tailFileSource(path), log.folder.root);
        await expectEachLineOnce(log, run, script, true);
      });
    });

    it.each([
      ["textFileStream", () => textFileSource("logs")],
      ["textFileStream of one file", () => textFileSource("logs/web.log")],
      ["tailFile", () => tailFileSource("logs/web.log")],
    ])("%s drops the NULs that copytruncate leaves under a server that does not append", async (_, source) => {
      const log = new RotatedLog("copytruncate, compress, delaycompress", "w");
      const run = new SourceRun(source, log.folder.root);
      await expectEachLineOnce(log, run, script);
    });
  },
);
