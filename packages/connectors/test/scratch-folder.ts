import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished, vi } from "vitest";

/** A real folder that is removed when the test ends. */
export class ScratchFolder {
  readonly root = fs.mkdtempSync(join(tmpdir(), "millrace-connectors-"));

  constructor() {
    onTestFinished(() => fs.rmSync(this.root, { recursive: true, force: true }));
  }

  path(name: string): string {
    return join(this.root, name);
  }

  write(name: string, content: string | Buffer): void {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
  }

  /** Writes a file that has long settled. */
  writeOld(name: string, content: string | Buffer, year = 2020): void {
    this.write(name, content);
    const time = new Date(Date.UTC(year, 0));
    fs.utimesSync(this.path(name), time, time);
  }

  append(name: string, content: string | Buffer): void {
    fs.appendFileSync(this.path(name), content);
  }

  rename(from: string, to: string): void {
    fs.renameSync(this.path(from), this.path(to));
  }

  copy(from: string, to: string): void {
    fs.cpSync(this.path(from), this.path(to), { recursive: true });
  }

  remove(name: string): void {
    fs.rmSync(this.path(name), { recursive: true });
  }
}

/** Moves the clock a minute on, so that every file has settled. */
export function letFilesSettle(): void {
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => void vi.useRealTimers());
}

/** Holds the clock, so that no file settles however slow the machine is. */
export function holdClock(): void {
  vi.setSystemTime(Date.now());
  onTestFinished(() => void vi.useRealTimers());
}
