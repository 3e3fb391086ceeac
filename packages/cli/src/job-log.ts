import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import type { LogEntry, LogPage, LogRequest } from "@millrace/runtime/rpc";
import { isKind, MillraceError } from "@millrace/shared";
import { Control } from "./control-client.js";
import type { ClientFlags } from "./flags.js";
import { askMonitor } from "./monitor-client.js";
import { onInterrupt, say } from "./terminal.js";

const POLL_MS = 100;
const REDIAL_MS = 500;
/** Long enough for a driver to restart, or for a standby to take over. */
const RECONNECT_TIMEOUT_MS = 60_000;

/** Shows what the driver holds of a job's output. */
export async function showLog(control: Control, job: string): Promise<void> {
  const printer = new LogPrinter();
  let cursor = "";
  // The driver keeps fewer pages than this. The limit ends the loop for a job that prints as fast as we read.
  for (let pages = 0; pages < 16; pages++) {
    const page = await readPage(control, { job, cursor });
    await printer.show(page.entries);
    if (!cursor && page.entries.length === 0) say(`Job "${job}" has written nothing under this driver.`);
    if (!page.more) break;
    cursor = page.cursor;
  }
}

/** Shows a job's output as it comes, also through a change of driver. Returns once it stops, and throws if it fails. */
export async function followJob(first: Control, flags: ClientFlags, job: string, fromStart = true): Promise<void> {
  onInterrupt(() => {
    say(`\nNo longer following. To stop the job itself: millrace stop ${job}`);
    process.exit(0);
  });
  const printer = new LogPrinter();
  let control = first;
  for (let cursor = ""; ;) {
    const page = await readPage(control, { job, cursor, fromStart }).catch(async (error: unknown) => {
      if (!isKind(error, "unavailable")) throw error;
      control.client.close();
      control = await reconnect(flags);
    });
    if (!page) continue;
    await printer.show(page.entries);
    cursor = page.cursor;
    if (page.more) continue;
    if (page.state === "failed") throw new MillraceError("job", `Job "${job}" failed. ${page.reason}`);
    if (page.state === "stopped") return say(`Job "${job}" is stopped.`);
    await setTimeout(POLL_MS);
  }
}

function readPage(control: Control, request: LogRequest): Promise<LogPage> {
  return askMonitor(control, (client, metadata, done) => client.readLog(request, metadata, done));
}

async function reconnect(flags: ClientFlags): Promise<Control> {
  const giveUpAt = performance.now() + RECONNECT_TIMEOUT_MS;
  for (let failures = 0; ; failures++) {
    await setTimeout(REDIAL_MS);
    try {
      return await Control.connect(flags);
    } catch (error) {
      if (!isKind(error, "unavailable") || performance.now() > giveUpAt) throw error;
      if (failures === 0) say("Lost the driver. Looking for one.");
    }
  }
}

/** The driver's output appears as it was written. Each line from an executor starts with that executor's id. */
class LogPrinter {
  /** For stdout and stderr, the prefix of the writer whose last line there is still unfinished. */
  private readonly open = new Map<NodeJS.WriteStream, string>();

  async show(entries: readonly LogEntry[]): Promise<void> {
    for (const { executor, stream, text } of entries) {
      if (text === "") continue;
      const target = stream === "stdout" ? process.stdout : process.stderr;
      const prefix = (executor && `[${executor}] `) + (stream === "notice" ? "millrace: " : "");
      const writer = this.open.get(target);
      const start = writer === prefix ? "" : writer === undefined ? prefix : `\n${prefix}`;
      if (text.endsWith("\n")) this.open.delete(target);
      else this.open.set(target, prefix);
      if (!target.write(start + text.replace(/\n(?!$)/g, `\n${prefix}`))) await once(target, "drain");
    }
  }
}
