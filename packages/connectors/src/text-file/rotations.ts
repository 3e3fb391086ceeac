import { join } from "node:path";
import type { RangeRequest } from "@millrace/shared";
import { factsOf, linkTargetOf, statIfPresent } from "../files/file-facts.js";
import { OpenFile } from "../files/open-file.js";
import type { BatchFile } from "./batch-file.js";
import {
  compareWithFile,
  compareWithPosition,
  countedPosition,
  isYoungerThan,
  type Candidate,
  type Continuation,
} from "./compare-copy.js";
import { FileText } from "./file-text.js";
import type { WatchedFile } from "./file-watch.js";
import { isLaterGeneration, type FullMatching } from "./follow-rotated.js";
import { relationsOf, type Log, type Relation } from "./relatives.js";
import { isUnread, type FilePosition, type TextFilePosition } from "./stored-forms.js";

export interface RotationContext {
  readonly matching: FullMatching;
  readonly positions: RangeRequest<TextFilePosition>["positions"];
  isSettled(file: WatchedFile): boolean;
  /** Has the next listing check a file again. */
  recheck(path: string): void;
}

/** A copy of a log that is still there. It is marked as read once the log has been read as far. */
interface Copy {
  readonly file: BatchFile;
  readonly log: Log;
  readonly textBytes: number;
  readonly counted: FilePosition;
}

/**
 * Keeps a line from counting again when a rotation copies or compresses its file. A new file is taken for a copy only
 * if it is named after the log and also starts with the same text, because equal content alone proves nothing.
 *
 * - If the log is gone or was truncated, one copy takes over its position, and reads on from there.
 * - If the log is still there, it is the one that is read, and the copy is passed over.
 */
export class Rotations {
  /** Files that this batch must not read: copies, and files of which that is not known yet. */
  readonly waiting = new Set<BatchFile>();
  /** The keys of positions whose log was found again in a copy. */
  readonly accountedFor = new Set<string>();
  /** Files that may be copies and have not been explained yet. */
  private readonly open = new Set<BatchFile>();
  private readonly copies: Copy[] = [];
  private readonly root: string;

  constructor(private readonly context: RotationContext) {
    this.root = context.matching.listing.root;
  }

  /** Moves positions to the copies that continue them, and gives the files that are the job's input. */
  async resolve(files: readonly BatchFile[]): Promise<BatchFile[]> {
    for (const file of files) {
      if (file.position.size > 0 && (isUnread(file.position) || file.position.copy)) this.open.add(file);
    }
    const relations = relationsOf([...this.open], () => this.logs(files), this.root);
    const departed = relations.filter(({ log }) => !isUnread(log.position) && (!log.isPresent || mayBeReplaced(log)));
    await this.takeOver(departed.filter(({ log }) => !log.position.copy));
    await this.findCopies(relations.filter(({ log }) => log.isPresent));
    // A copy's own position comes last, since the copy may have been incomplete when it was seen.
    await this.takeOver(departed.filter(({ log }) => log.position.copy));

    const { found } = this.context.matching;
    if (found.size === 0) return [...files];
    const paths = new Map(files.map(({ key, file }) => [key, file.path]));
    return files.filter(
      ({ key, file }) =>
        key !== undefined ||
        (found.get(file.path)?.some((log) => isLaterGeneration(file, this.root, log, paths.get(log.key))) ?? true),
    );
  }

  /** Call this once the batch's pieces are chosen. */
  markCopiesAsRead(input: readonly BatchFile[]): void {
    for (const { file, log, textBytes, counted } of this.copies) {
      if (!input.includes(file) || (log.file ?? log).position.offset < textBytes) continue;
      file.moveTo(counted);
      this.waiting.delete(file);
    }
  }

  /** Whether a file is known to hold only what is read from another. */
  isCopy(file: BatchFile): boolean {
    return this.copies.some((copy) => copy.file === file);
  }

  private *logs(files: readonly BatchFile[]): Generator<Log> {
    const { positions, matching } = this.context;
    for (const file of files) {
      const { key, position } = file;
      // Only a stored position knows where its link leads.
      const target = key === undefined ? linkTargetOf(join(this.root, position.path)) : position.target;
      yield { key, position: { ...position, target }, isPresent: true, file };
    }
    const inBatch = new Set(files.map(({ key }) => key));
    const missing = new Set(matching.missing.map(({ key }) => key));
    const rewritten = new Set(matching.rewritten.map(({ key }) => key));
    for (const [key, position] of positions) {
      if (!("path" in position) || inBatch.has(key)) continue;
      if (rewritten.has(key)) yield { key, position: { ...position, truncated: true }, isPresent: false };
      else yield { key, position, isPresent: position.missingSince === undefined && !missing.has(key) };
    }
  }

  private async takeOver(relations: readonly Relation[]): Promise<void> {
    const byLog = new Map<Log, Relation[]>();
    for (const relation of relations.toSorted(plainThenOldest)) {
      byLog.set(relation.log, [...(byLog.get(relation.log) ?? []), relation]);
    }
    // The longest match is the surest: a log of which only a header line was read fits every generation.
    for (const [log, candidates] of [...byLog].sort(([a], [b]) => b.position.offset - a.position.offset)) {
      const results: (readonly [BatchFile, Continuation])[] = [];
      for (const relation of candidates) {
        if (!this.open.has(relation.file)) continue;
        const result = await this.compare(relation);
        if (result.kind === "continues") results.length = 0;
        results.push([relation.file, result]);
        if (result.kind === "continues") break;
      }
      for (const [file, result] of results) this.apply(result, file, log);
    }
  }

  private async compare({ file, log, change }: Relation): Promise<Continuation> {
    const before = log.file?.committed ?? log.position;
    const { path, facts } = file.file;
    const result = await this.withCandidate(file, async (candidate): Promise<Continuation> => {
      // A tool such as rsync mirrors a renumbering as a new file, with the size and time of the old one.
      const isMirrored =
        change === "renumbered" &&
        this.context.matching.listing.files.has(before.path) &&
        facts.size === before.size &&
        facts.modified === before.modified &&
        candidate.text.file.fingerprint(0, before.offset) === before.fingerprint;
      if (isMirrored) return { kind: "continues", position: { ...before, ...facts, path, missingSince: undefined } };
      // A rotation renumbers a plain file by renaming it, so a new plain `part.2` is not the `part.1` that is gone.
      const isPossible = before.format !== "gzip" && (change === "rotated" || candidate.text.isGzip);
      return isPossible ? compareWithPosition(candidate, before) : { kind: "differs" };
    });
    // While the log's name has a file that continues it, only a full match shows that this is another file.
    return log.isPresent && result?.kind !== "continues" ? { kind: "differs" } : (result ?? { kind: "undecided" });
  }

  private apply(result: Continuation, file: BatchFile, log: Log): void {
    if (result.kind === "differs") return;
    this.accountedFor.add(log.key!);
    if (result.kind === "undecided") return void this.waiting.add(file);
    this.open.delete(file);
    this.waiting.delete(file);
    if (result.kind === "shortCopy") return file.moveTo(result.position);
    log.file?.startOver();
    file.moveTo(result.position, log.key);
  }

  private async findCopies(relations: readonly Relation[]): Promise<void> {
    const { exact } = this.context.matching.listing;
    for (const { file, log, change } of relations) {
      if (!this.open.has(file) || (change === "renumbered" && exact)) continue;
      const { position } = log.file ?? log;
      const isPossible =
        position.format !== "gzip" &&
        (change === "compressed" || (change === "rotated" && isYoungerThan(file.position, position)));
      const result = isPossible ? await this.compareWithLog(file, log, position) : "differs";
      // The log may have been rotated since the listing. The next batch sees that, and may move its position here.
      const isStale = result === "differs" && !this.isAsListed(position);
      if (isStale || result === "undecided") this.context.recheck(position.path);
      if (isStale || result !== "differs") this.waiting.add(file);
      if (result === "copy") this.open.delete(file);
    }
  }

  private async compareWithLog(file: BatchFile, log: Log, at: FilePosition): Promise<"copy" | "undecided" | "differs"> {
    const original = at.size === 0 ? undefined : OpenFile.open(join(this.root, at.path));
    if (original === undefined) return "differs";
    try {
      const result = await this.withCandidate(file, async (candidate) => {
        const textBytes = await compareWithFile(candidate, original, at);
        if (typeof textBytes !== "number") return textBytes;
        this.copies.push({ file, log, textBytes, counted: await countedPosition(candidate, at) });
        return "copy";
      });
      return result ?? "undecided";
    } finally {
      original.close();
    }
  }

  private isAsListed({ path, identity, size, offset, fingerprint }: FilePosition): boolean {
    const stats = statIfPresent(join(this.root, path));
    if (stats === undefined || factsOf(stats).identity !== identity || stats.size < size) return false;
    if (offset === 0) return true;
    const file = OpenFile.openIf(join(this.root, path), (opened) => opened.fingerprint(0, offset) === fingerprint);
    file?.close();
    return file !== undefined;
  }

  /** Gives `undefined` if the file has been replaced since the listing. */
  private async withCandidate<T>(
    { file }: BatchFile,
    use: (candidate: Candidate) => Promise<T>,
  ): Promise<T | undefined> {
    const opened = OpenFile.openIf(join(this.root, file.path), (it) => it.facts().identity === file.facts.identity);
    if (opened === undefined) return void this.context.recheck(file.path);
    const text = new FileText(opened);
    try {
      const settled = this.context.isSettled(file) && text.fileBytes === file.facts.size;
      return await use({ path: file.path, text, settled });
    } finally {
      text.close();
    }
  }
}

/**
 * Whether a file that starts with what was read may yet be a new generation with the same lines: it is another file
 * under the same name, or it was written to and did not grow.
 */
function mayBeReplaced({ file }: Log): boolean {
  const before = file?.committed;
  if (file === undefined || before === undefined) return false;
  const { identity, size, modified } = file.file.facts;
  return before.identity !== identity || (before.size === size && before.modified !== modified);
}

/** A plain copy is preferred to its compressed form, which may be incomplete. */
function plainThenOldest({ file: { file: a } }: Relation, { file: { file: b } }: Relation): number {
  return Number(a.path.endsWith(".gz")) - Number(b.path.endsWith(".gz")) || a.facts.modified - b.facts.modified;
}
