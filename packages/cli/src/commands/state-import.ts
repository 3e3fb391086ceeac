import { once } from "node:events";
import { importState, Lease, type ImportRequest } from "@millrace/driver";
import { createLogger } from "@millrace/runtime";
import { toPieces } from "@millrace/runtime/rpc";
import { checkJobName, isKind, MillraceError } from "@millrace/shared";
import type { Store } from "@millrace/store";
import type { Command } from "commander";
import type { CommandSpec } from "../command.js";
import { Control } from "../control-client.js";
import { flag } from "../flags.js";
import { showProgress } from "../progress.js";
import { ImportFile } from "../state/import-file.js";
import { jobItems } from "../state/job-lines.js";
import { KeyLines } from "../state/key-lines.js";
import {
  checkOperator,
  checkpointOf,
  stateFlags,
  WHERE_STATE_IS,
  withStore,
  type StateFlags,
} from "../state/location.js";
import { formatCount, print, say } from "../terminal.js";

export const command: CommandSpec = {
  usage: "[options] <name> [operator] <file>",
  details:
    'With an operator, it sets the keys of the file\'s {"key":…,"value":…} lines. Without one, the file is a whole job. ' +
    "The file - is standard input. The job must not be running. A bad line is named, and nothing is changed. " +
    WHERE_STATE_IS,
  examples: [
    "state import word-count counts counts.jsonl",
    "state import word-count job.jsonl --checkpoint redis://127.0.0.1:6379",
  ],
  flags: () => [flag("--clear", "delete the operator's other keys"), ...stateFlags()],
  action: stateImport,
};

interface ImportFlags extends StateFlags {
  readonly clear?: boolean;
}

async function stateImport(
  job: string,
  first: string | undefined,
  second: string | undefined,
  flags: ImportFlags,
  command: Command,
): Promise<void> {
  const [operator, path] = second === undefined ? [undefined, first] : [first, second];
  if (path === undefined) throw new MillraceError("usage", "Name the file to import, or - for standard input.");
  checkJobName(job);
  checkOperator(operator);
  const file = await ImportFile.open(path);
  const { clear = false } = flags;
  const keys = operator === undefined ? undefined : new KeyLines(file, clear);
  const request = { job, operator, clear, items: keys?.blobs() ?? jobItems(file), about: () => keys?.about };
  const checkpoint = checkpointOf(flags, command);

  const stop = showProgress("Importing", keys && "keys", () => ({
    count: keys?.count ?? file.bytesRead,
    bytesLeft: file.size === undefined ? undefined : file.size - file.bytesRead,
  }));
  const batch = await (
    checkpoint === undefined ? toDriver(flags, request) : withStore(checkpoint, (store) => toStore(store, request))
  ).finally(stop);

  if (!keys) return print(`Imported "${job}" at batch ${batch}. It is stopped, and will resume from there.\n`);
  const count = `${formatCount(keys.count)} ${keys.count === 1 ? "key" : "keys"}`;
  await print(`Imported ${count} into ${JSON.stringify(operator)} of "${job}".\n`);
  if (batch > 0) return;
  say(
    "The job has not run here, so it will read its input from the start. To move a job, export it without an operator.",
  );
}

async function toStore(store: Store, request: ImportRequest): Promise<number> {
  const lease = new Lease(store, createLogger("warn"));
  const epoch = await lease.acquire(false).catch((error: unknown) => {
    if (!isKind(error, "refused") || !error.message.includes("is in use")) throw error;
    const cure = "Stop that process, or if it is a driver, import through it with --driver.";
    throw new MillraceError("refused", `${store.description} is in use by another Millrace process. ${cure}`);
  });
  void lease.hold(epoch!);
  return importState(store, epoch!, request).finally(() => lease.release());
}

async function toDriver(flags: ImportFlags, { items, about, ...header }: ImportRequest): Promise<number> {
  const control = await Control.connect(flags);
  let call!: ReturnType<Control["client"]["importState"]>;
  const reply = control.call<{ batch: number }>(
    (client, metadata, done) => (call = client.importState(metadata, done)),
  );
  const answered = new AbortController();
  const settled = reply.catch(() => {}).then(() => answered.abort());
  try {
    call.write(header);
    for await (const item of items) {
      for (const piece of toPieces(item)) if (!call.write(piece)) await once(call, "drain", answered);
      answered.signal.throwIfAborted();
    }
    call.write({ complete: true, about: JSON.stringify(about?.()) });
  } catch (error) {
    // A driver that answers before the end has refused the import. Its reply, awaited below, has the better error.
    if (!answered.signal.aborted) throw error;
  } finally {
    // Wait for the driver even after a bad line, so that it has released the job by the time this process exits.
    call.end();
    await settled;
  }
  return (await reply).batch;
}
