import { randomUUID } from "node:crypto";
import { mkdir, open, readdir, readFile, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { codeOf, messageOf, MillraceError, UnavailableError, type SinkBatch } from "@millrace/shared";

/** Names the job that wrote a folder, to tell this job's earlier attempt from another job's folder of the same name. */
const WRITER_FILE = ".millrace";

/**
 * One batch's output folder, which appears complete in a single rename. Until then its parts wait in a hidden folder
 * beside it. Their names are never reused, so an executor that is still writing for a failed attempt harms nothing.
 */
export class BatchFolder {
  private readonly target: string;
  private readonly staging: string;

  constructor(
    path: string,
    private readonly batch: SinkBatch,
  ) {
    this.target = resolve(batch.directory, path);
    this.staging = join(dirname(this.target), `.millrace-${batch.writer}`);
  }

  /** Writes one part, and gives the name under which it waits. */
  async stage(text: Iterable<string>): Promise<string> {
    const name = this.newName();
    try {
      await mkdir(this.staging, { recursive: true });
      await writeDurably(join(this.staging, name), text);
      return name;
    } catch (error) {
      await rm(join(this.staging, name), { force: true }).catch(() => {});
      throw this.explain(error);
    }
  }

  async publish(parts: readonly string[], ending: string): Promise<void> {
    try {
      if (!(await this.isPublished())) await this.assemble(parts, ending);
      await syncFolder(dirname(this.target));
    } catch (error) {
      // A driver that has just lost the lead may have published the same batch in the meantime.
      if (!(await this.isPublished())) throw this.explain(error);
    } finally {
      await this.sweep();
    }
  }

  private async assemble(parts: readonly string[], ending: string): Promise<void> {
    const draft = join(this.staging, this.newName());
    await mkdir(draft, { recursive: true });
    for (const [index, name] of parts.entries()) {
      const part = join(draft, `part-${String(index).padStart(5, "0")}${ending}`);
      await rename(join(this.staging, name), part).catch((error: unknown) => {
        if (codeOf(error) !== "ENOENT") throw error;
        throw new Error(
          `The driver cannot see what an executor wrote for ${this.target}. ` +
            `Mount ${dirname(this.target)} at the same path on the driver and on every executor.`,
        );
      });
    }
    await writeDurably(join(draft, WRITER_FILE), [this.batch.writer]);
    await writeFile(join(draft, "_SUCCESS"), "");
    await syncFolder(draft);
    await rename(draft, this.target);
  }

  private async isPublished(): Promise<boolean> {
    return (await readFile(join(this.target, WRITER_FILE), "utf8").catch(() => undefined)) === this.batch.writer;
  }

  /**
   * Deletes what failed attempts left. The parts of later batches stay, because this driver may have lost the lead to
   * one that is already writing them.
   */
  private async sweep(): Promise<void> {
    try {
      for (const name of await readdir(this.staging)) {
        if (Number.parseInt(name) <= this.batch.time)
          await rm(join(this.staging, name), { recursive: true, force: true });
      }
      await rmdir(this.staging);
    } catch {
      // The next batch sweeps again.
    }
  }

  private newName(): string {
    return `${this.batch.time}-${randomUUID()}`;
  }

  private explain(error: unknown): unknown {
    const code = codeOf(error);
    if (typeof code !== "string" || !/^E[A-Z]+$/.test(code)) return error;
    if (code === "ENOSPC" || code === "EDQUOT") {
      return new UnavailableError(`There is no room to write ${this.target}. Free some space on its disk.`);
    }
    const problem =
      code === "ENOTEMPTY"
        ? "another output has written it. Give each output a prefix of its own"
        : `${messageOf(error)}. Choose a prefix in a folder that the driver and every executor can write to`;
    return new MillraceError("job", `${this.target} cannot be written: ${problem}.`);
  }
}

async function writeDurably(path: string, text: Iterable<string>): Promise<void> {
  const file = await open(path, "wx");
  try {
    await writeFile(file, text);
    await file.datasync();
  } finally {
    await file.close();
  }
}

async function syncFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and orders a rename with the writes before it by itself.
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  await folder.sync().finally(() => folder.close());
}
