// How logrotate and logging libraries name the earlier generations of a log.
import { extname } from "node:path";

const compression = /\.(gz|bz2|xz|zst|zip|lz4)$/;

/** A log of which a name may be a generation, and the number or date that the name adds to it. */
export interface Rotation {
  readonly log: string;
  readonly suffix: string;
}

export function withoutCompression(name: string): string {
  return name.replace(compression, "");
}

/**
 * The logs that a name such as `app.log.1`, `app.log-20260131.gz` or `app.2026-01-31.log` may have been rotated from.
 * There can be several, because a log's own name may end in a number.
 */
export function rotationsOf(name: string): Rotation[] {
  const bare = withoutCompression(name);
  const rotations: Rotation[] = [];
  for (const extension of new Set(["", extname(bare)])) {
    const stem = bare.slice(0, bare.length - extension.length);
    if (!/\d$/.test(stem) || /^\.\d+$/.test(extension)) continue;
    for (let at = stem.length - 2; at > 0 && /[\d._T-]/.test(stem[at]!); at--) {
      const ending = stem.slice(at);
      // `worker-2.log` is more likely another process's log than a generation of `worker.log`.
      if (!/^[._-]\d/.test(ending) || (extension !== "" && /^[-_]\d{1,5}$/.test(ending))) continue;
      rotations.push({ log: stem.slice(0, at) + extension, suffix: ending.slice(1) });
    }
  }
  return rotations;
}

/** For a name such as `app.log.2.gz`, which each rotation renames to the next number. */
export function numberedRotationOf(name: string): { readonly log: string; readonly number: number } | undefined {
  const [, stem, number, extension = ""] = /^(.+)\.(\d{1,3})(\.[a-z]\w*)?$/i.exec(withoutCompression(name)) ?? [];
  return stem === undefined ? undefined : { log: stem + extension, number: Number(number) };
}

/**
 * How a file named `from` may have come to be named `to`:
 *
 * - `compressed`: `app.log.1` to `app.log.1.gz`.
 * - `rotated`: `app.log` to `app.log.1`, or to `app.log-20260131.gz`.
 * - `renumbered`: `app.log.1` to `app.log.2`, or to `app.log.3.gz`.
 */
export type NameChange = "compressed" | "rotated" | "renumbered";

export function nameChange(from: string, to: string): NameChange | undefined {
  if (from !== to && withoutCompression(to) === from) return "compressed";
  if (rotationsOf(to).some(({ log }) => log === from)) return "rotated";
  const [before, after] = [numberedRotationOf(from), numberedRotationOf(to)];
  return before && before.log === after?.log && before.number < after.number ? "renumbered" : undefined;
}

/**
 * Keys for finding related names among many without comparing every pair: if `nameChange(from, to)` is set, then
 * `keysOfEarlierName(from)` and `keysOfLaterName(to)` share a key.
 */
export function keysOfEarlierName(name: string): string[] {
  const numbered = numberedRotationOf(name);
  return numbered ? [name, `${numbered.log}/N`] : [name];
}

export function keysOfLaterName(name: string): string[] {
  const bare = withoutCompression(name);
  const numbered = numberedRotationOf(name);
  const logs = rotationsOf(name).map(({ log }) => log);
  return [...(bare === name ? [] : [bare]), ...logs, ...(numbered ? [`${numbered.log}/N`] : [])];
}
