import { basename, join } from "node:path";
import {
  isKind,
  type EngineSourceContext,
  type PacedRequest,
  type PruningPlanner,
  type RangeLanes,
  type RangeRequest,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import type { TableOptions } from "../csv/table-layout.js";
import { nameChange } from "../files/rotated-names.js";
import type { Encoding } from "../text/encoding.js";
import { tuning } from "../tuning.js";
import { BatchFile } from "./batch-file.js";
import { FileShares, laneNames } from "./file-lanes.js";
import { FileWatch, sameFacts, type WatchedFile } from "./file-watch.js";
import { matchWithRotated, type FullMatching } from "./follow-rotated.js";
import { PieceLocator } from "./piece-locator.js";
import { planFile, skipFile, type FilePlan } from "./plan-file.js";
import { PositionChanges } from "./position-changes.js";
import { RangeBuilder } from "./range-builder.js";
import { Rotations } from "./rotations.js";
import {
  folderKey,
  isFullyRead,
  isUnread,
  type FilePosition,
  type TextFilePosition,
  type TextFileSplit,
} from "./stored-forms.js";

export interface FileSettings {
  readonly path: string;
  readonly encoding: Encoding | undefined;
  readonly newFilesOnly: boolean;
  readonly settleMs: number;
  /** With `maxRate`, each piece gets a split of its own, so that a deleted file can be left out without the others. */
  readonly hasMaxRate: boolean;
  /** Set for CSV. */
  readonly table: TableOptions | undefined;
}

/**
 * Chooses the bytes that each batch reads. It works from the committed positions and the folder alone, so a range that
 * was planned and never committed has no effect on the next one.
 */
export class FilePlanner implements SourcePlanner<TextFileSplit, TextFilePosition>, PruningPlanner<TextFileSplit> {
  private readonly watch: FileWatch;
  private readonly locator = new PieceLocator();
  private readonly shares = new FileShares();
  /** For `newFilesOnly`, until the first commit: the sizes at the start, by identity. */
  private readonly sizesAtStart = new Map<string, number>();
  /**
   * In a large folder most listings check only some files. So the source counts as drained only once a listing of all
   * files has found nothing to read, and for as long as no batch leaves input unread after that.
   */
  private provedDrained = false;

  constructor(
    private readonly settings: FileSettings,
    private readonly context: EngineSourceContext,
  ) {
    this.watch = new FileWatch(settings.path, context.directory, (message) => context.warn(message));
    if (!settings.newFilesOnly) return;
    for (const { facts } of this.watch.list().files.values()) this.sizesAtStart.set(facts.identity, facts.size);
  }

  async plan(
    request: RangeRequest<TextFilePosition> & PacedRequest,
  ): Promise<SourceRange<TextFileSplit, TextFilePosition> & { readonly lanes?: RangeLanes }> {
    const { positions, pace } = request;
    if (positions.has(folderKey)) this.sizesAtStart.clear();
    const matching = matchWithRotated(this.watch.list(), request);
    const { listing, unsure } = matching;
    const changes = new PositionChanges(request);
    changes.noteAbsences(listing, matching.missing);
    for (const known of matching.rewritten) changes.noteTruncation(known);
    const recheck = (path: string): void => this.watch.recheck(path);
    for (const { path } of unsure) recheck(path);

    const matched = matching.matches.map((match) => new BatchFile(match, listing.root, changes));
    for (const file of matched) this.skipOldContent(file, listing.root);
    const rotations = new Rotations({ matching, positions, recheck, isSettled: (file) => this.isSettled(file) });
    const files = (await rotations.resolve(matched)).sort(oldestFirst);
    this.warnOfLosses(matching, rotations.accountedFor, positions);

    const range = new RangeBuilder(request.budgetBytes, !this.settings.hasMaxRate);
    const readable = files.filter((file) => !rotations.waiting.has(file));
    const unread = readable.filter(({ position }) => !isFullyRead(position));
    const laneOf = pace && laneNames(matching, request.time);
    if (pace && laneOf) this.fillShares(range, this.shares.divide(unread, laneOf, pace), listing.root, laneOf);
    else this.fill(range, unread, listing.root);
    rotations.markCopiesAsRead(files);
    const waiting = laneOf && [
      ...files.filter((file) => !isFullyRead(file.position) && !rotations.isCopy(file)).map(laneOf),
      ...unsure.map(({ path }) => path),
    ];
    // Even an empty or unread file gets a position, so that it is missed, and looked for, if a rotation takes it away.
    for (const file of files.filter(({ key }) => key === undefined).slice(0, tuning.filesPerBatch)) {
      file.moveTo(file.position);
    }

    const drained = unsure.length === 0 && files.every(({ position }) => isFullyRead(position));
    this.provedDrained = drained && (this.provedDrained || listing.exact);
    if (drained && !this.provedDrained) this.watch.wantExact();
    return {
      splits: range.splits,
      advance: changes.advance,
      bytes: range.bytes,
      drained: this.provedDrained,
      lagBytes: readable.reduce((sum, { position }) => sum + Math.max(0, position.size - position.offset), 0),
      lanes: waiting && { ofSplits: range.lanes, waiting },
    };
  }

  async isGone(split: TextFileSplit): Promise<boolean> {
    for (const piece of split) {
      if (await this.locator.finds(piece)) return false;
      const { path, start, end } = piece;
      this.context.warn(
        `${path} was taken away or changed, so the job goes on without what is unread of its bytes ${start} to ${end}.`,
      );
    }
    return true;
  }

  close(): void {
    this.locator.close();
  }

  /** Adds the files' unread bytes to the range, in the order given, until it is full. */
  private fill(range: RangeBuilder, files: readonly BatchFile[], root: string): void {
    let filesLeft: number = tuning.filesPerBatch;
    for (const file of files) {
      const plan = this.planFile(file, root, range);
      if (plan === "blocked") return;
      if (plan === undefined) continue;
      for (const { piece, bytes } of plan.pieces) range.add(piece, bytes);
      this.advance(file, plan);
      // Newer files must not overtake one that did not fit.
      if (plan.full || (plan.pieces.length > 0 && --filesLeft === 0)) return;
    }
  }

  /** Adds each file's share to the range. */
  private fillShares(
    range: RangeBuilder,
    shares: ReadonlyMap<BatchFile, number>,
    root: string,
    laneOf: (file: BatchFile) => string,
  ): void {
    for (const [file, share] of shares) {
      const plan = this.planFile(file, root, range, share);
      if (plan === "blocked") return;
      if (plan === undefined) continue;
      // A file that is finished holds nothing back, so it can share a split. Under `maxRate` a batch may stop inside it.
      const lane = isFullyRead(plan.position) && !this.settings.hasMaxRate ? null : laneOf(file);
      for (const { piece, bytes } of plan.pieces) {
        range.add(piece, bytes, lane);
        this.shares.note(piece, bytes);
      }
      this.advance(file, plan);
    }
  }

  private advance(file: BatchFile, { position, warnings = [] }: FilePlan): void {
    if (!progressed(file.position, position)) return;
    for (const warning of warnings) this.context.warn(warning);
    file.moveTo(position);
  }

  private planFile(
    { file, position }: BatchFile,
    root: string,
    range: RangeBuilder,
    share?: number,
  ): FilePlan | "blocked" | undefined {
    try {
      const plan = planFile({
        root,
        listed: file,
        before: position,
        encoding: this.settings.encoding,
        settled: this.isSettled(file),
        // "All that is unread" went by an estimate, which a gzip file or a growing one may exceed by far.
        budgetBytes: share === undefined || share === Infinity ? range.remainingBytes : share,
        mustProgress: range.isEmpty || share !== undefined,
        table: this.settings.table,
        isPaced: share !== undefined,
        skipsBadInput: this.context.skipsBadInput ?? false,
      });
      if (plan === undefined || !sameFacts(plan.position, file.facts)) this.watch.recheck(file.path);
      return plan;
    } catch (error) {
      // Let this batch commit the input that comes before the bad file. The next batch then throws the error.
      if (range.isEmpty || !isKind(error, "input")) throw error;
      return "blocked";
    }
  }

  private isSettled({ changedAt }: WatchedFile): boolean {
    return Date.now() - changedAt >= this.settings.settleMs;
  }

  /** For `newFilesOnly`: moves a file's position past what it held when the job first started. */
  private skipOldContent(batchFile: BatchFile, root: string): void {
    const { file, key } = batchFile;
    const size = key === undefined ? Math.min(file.facts.size, this.sizesAtStart.get(file.facts.identity) ?? 0) : 0;
    const skipped = size > 0 ? skipFile(root, file, size, this.settings.encoding) : undefined;
    if (skipped) batchFile.moveTo(skipped);
  }

  /** Warns of each file whose name now has other content, unless its earlier content was found in a copy. */
  private warnOfLosses(
    { listing, rewritten, missing }: FullMatching,
    accountedFor: ReadonlySet<string>,
    positions: ReadonlyMap<string, TextFilePosition>,
  ): void {
    const hasCopy = ({ path, target, firstLine }: FilePosition): boolean =>
      [...positions.values()].some(
        (other) =>
          "path" in other &&
          other.copy &&
          other.firstLine === firstLine &&
          [path, target ?? path].some((name) => nameChange(basename(name), basename(other.path))),
      );
    for (const { key, position } of rewritten) {
      if (accountedFor.has(key) || hasCopy(position)) continue;
      this.context.warn(
        `${join(listing.root, position.path)} was truncated or rewritten, so it is read from its start.`,
      );
    }
    for (const { key, position } of missing) {
      const isReplaced = position.missingSince === undefined && listing.files.has(position.path);
      if (!isReplaced || position.followed || isUnread(position) || accountedFor.has(key) || hasCopy(position))
        continue;
      this.context.warn(
        `${join(listing.root, position.path)} was replaced, and the earlier file is not near it, so any lines that it ` +
          `gained since the last batch are not read. If it is rotated to another folder, add that to the source's glob.`,
      );
    }
  }
}

function progressed(before: FilePosition, after: FilePosition): boolean {
  return after.offset !== before.offset || after.closedAt !== before.closedAt;
}

function oldestFirst({ file: a }: BatchFile, { file: b }: BatchFile): number {
  return a.facts.modified - b.facts.modified || (a.path < b.path ? -1 : 1);
}
