import { readdirSync, statSync } from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";

const POLL_MS = 150;
/** This process is also the driver, so one look at the files must be brief. */
const FILES_PER_LOOK = 300;
/** A file that never comes to rest must not hold back the others. */
const MOST_SETTLING_LOOKS = 12;
/** A file's times come from a clock that may lag by a tick. */
const CLOCK_SLACK_MS = 20;
/** What editors keep beside a file while it is open or being saved. */
const SCRATCH_FILE = /^[.#]|(~|\.tmp|___jb_\w+___)$/;

/**
 * Notices saves by comparing each path with how it last looked. The system's own notifications follow a file and not its
 * path, so they end when an editor renames another over it, and many container mounts and network folders send none.
 */
export class SavedFiles {
  private stamps = new Map<string, string>();
  private paths: readonly string[] = [];
  private turn = 0;

  /** The first paths are looked at most often. A new one that changed after `readAt` may have been read too early. */
  follow(paths: Iterable<string>, readAt: number): void {
    this.paths = [...new Set(paths)];
    const firstStamp = (path: string): string => {
      const { stamp, changedAt } = look(path);
      return changedAt >= readAt - CLOCK_SLACK_MS && changedAt <= Date.now() ? "read too early" : stamp;
    };
    this.stamps = new Map(this.paths.map((path) => [path, this.stamps.get(path) ?? firstStamp(path)]));
  }

  /** Resolves with the paths of the next burst of saves, once it is over. Gives none if `signal` comes first. */
  async next(signal: AbortSignal): Promise<string[]> {
    while (!signal.aborted) {
      await setTimeout(POLL_MS);
      const changed = this.nextToLookAt().filter((path) => look(path).stamp !== this.stamps.get(path));
      if (changed.length === 0) continue;
      await this.settle(changed);
      const saved = await this.takeChanges();
      if (saved.length > 0) return saved;
    }
    return [];
  }

  /** The first paths, and a share of the others in turn. */
  private nextToLookAt(): string[] {
    this.turn = (this.turn + 1) * FILES_PER_LOOK < this.paths.length ? this.turn + 1 : 1;
    const start = this.turn * FILES_PER_LOOK;
    return [...this.paths.slice(0, FILES_PER_LOOK), ...this.paths.slice(start, start + FILES_PER_LOOK)];
  }

  /** In the middle of a save a file may be missing or empty, and "save all" writes one file after another. */
  private async settle(changed: readonly string[]): Promise<void> {
    const paths = [...changed, ...this.paths.slice(0, FILES_PER_LOOK)];
    const lookAtAll = (): string => paths.map((path) => look(path).stamp).join();
    for (let looks = 0; looks < MOST_SETTLING_LOOKS; looks++) {
      const before = lookAtAll();
      await setTimeout(POLL_MS);
      if (lookAtAll() === before) return;
    }
  }

  private async takeChanges(): Promise<string[]> {
    const changed: string[] = [];
    for (const [index, path] of this.paths.entries()) {
      if (index % FILES_PER_LOOK === 0) await setImmediate();
      const { stamp } = look(path);
      if (stamp !== this.stamps.get(path)) changed.push(path);
      this.stamps.set(path, stamp);
    }
    return changed;
  }
}

/** A folder's stamp is the names in it, so that an editor's scratch files do not count. */
function look(path: string): { stamp: string; changedAt: number } {
  try {
    const stats = statSync(path);
    const stamp = stats.isDirectory()
      ? readdirSync(path).filter((name) => !isScratchFile(name))
      : [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs];
    return { stamp: stamp.join("/"), changedAt: stats.ctimeMs };
  } catch {
    return { stamp: "/missing", changedAt: 0 };
  }
}

export function isScratchFile(name: string): boolean {
  return SCRATCH_FILE.test(name);
}
