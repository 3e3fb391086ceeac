import { join } from "node:path";
import {
  isKind,
  type PruningPlanner,
  type RangeRequest,
  type SourceContext,
  type SourcePlanner,
  type SourceRange,
} from "@millrace/shared";
import type { Encoding } from "../text/encoding.js";
import { tuning } from "../tuning.js";
import { FileWatch, sameFacts, type Listing } from "./file-watch.js";
import { matchFiles, type KnownFile, type Match } from "./match-files.js";
import { PieceLocator } from "./piece-locator.js";
import { planFile, skipFile, type FilePlan } from "./plan-file.js";
import { PositionChanges } from "./position-changes.js";
import { RangeBuilder } from "./range-builder.js";
import {
  folderKey,
  isFullyRead,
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
}

/**
 * Chooses the bytes that each batch reads. It works from the committed positions and the folder alone, so a range that
 * was planned and never committed has no effect on the next one.
 */
export class FilePlanner implements SourcePlanner<TextFileSplit, TextFilePosition>, PruningPlanner<TextFileSplit> {
  private readonly watch: FileWatch;
  private readonly locator = new PieceLocator();
  /** For `newFilesOnly`, until the first commit: the sizes at the start, by identity. */
  private readonly sizesAtStart = new Map<string, number>();
  /**
   * In a large folder most listings check only some files. So the source counts as drained only once a listing of all
   * files has found nothing to read, and for as long as no batch leaves input unread after that.
   */
  private provedDrained = false;

  constructor(
    private readonly settings: FileSettings,
    private readonly context: SourceContext,
  ) {
    this.watch = new FileWatch(settings.path, context.directory, (message) => context.warn(message));
    if (!settings.newFilesOnly) return;
    for (const { facts } of this.watch.list().files.values()) this.sizesAtStart.set(facts.identity, facts.size);
  }

  plan(request: RangeRequest<TextFilePosition>): SourceRange<TextFileSplit, TextFilePosition> {
    if (request.positions.has(folderKey)) this.sizesAtStart.clear();
    const listing = this.watch.list();
    const changes = new PositionChanges(request);
    const { matches, missing, rewritten, unsure } = matchFiles(listing, request);
    changes.noteAbsences(listing, missing);
    for (const { key, position } of rewritten) {
      this.context.warn(
        `${join(listing.root, position.path)} was truncated or rewritten, so it is read from its start.`,
      );
      changes.forget(key);
    }
    for (const { path } of unsure) this.watch.recheck(path);

    const range = new RangeBuilder(request.budgetBytes, !this.settings.hasMaxRate);
    let drained = unsure.length === 0;
    let lagBytes = 0;
    let filesLeft: number = tuning.filesPerBatch;
    for (const match of matches.toSorted(oldestFirst)) {
      const known = this.update(match, listing, changes);
      let position = known?.position;
      if (position && isFullyRead(position)) continue;

      const plan = filesLeft > 0 ? this.planFile(match, position, listing, range) : undefined;
      if (plan === "blocked") {
        filesLeft = 0;
      } else if (plan) {
        for (const { piece, bytes } of plan.pieces) range.add(piece, bytes);
        if (plan.pieces.length > 0) filesLeft--;
        // Newer files must not overtake one that did not fit.
        if (plan.full) filesLeft = 0;
        if (progressed(position, plan.position)) {
          if (plan.guessedUtf16) this.warnOfGuess(listing, plan.position);
          changes.set(known?.key ?? changes.newKey(), plan.position);
        }
        position = plan.position;
      }
      drained &&= position !== undefined && isFullyRead(position);
      lagBytes += Math.max(0, position ? position.size - position.offset : match.file.facts.size);
    }
    this.provedDrained = drained && (this.provedDrained || listing.exact);
    if (drained && !this.provedDrained) this.watch.wantExact();
    return {
      splits: range.splits,
      advance: changes.advance,
      bytes: range.bytes,
      drained: this.provedDrained,
      lagBytes,
    };
  }

  isGone(split: TextFileSplit): boolean {
    return split.every((piece) => {
      if (this.locator.finds(piece)) return false;
      const { path, start, end } = piece;
      this.context.warn(
        `${path} was taken away or changed, so the job goes on without what is unread of its bytes ${start} to ${end}.`,
      );
      return true;
    });
  }

  /** Brings a file's position up to date with its name and facts, whether or not this batch has room for it. */
  private update({ file, known }: Match, listing: Listing, changes: PositionChanges): KnownFile | undefined {
    if (known) {
      const before = known.position;
      if (before.path === file.path && sameFacts(before, file.facts) && before.missingSince === undefined) return known;
      return changes.set(known.key, { ...before, ...file.facts, path: file.path, missingSince: undefined });
    }
    const size = Math.min(file.facts.size, this.sizesAtStart.get(file.facts.identity) ?? 0);
    const skipped = size > 0 ? skipFile(listing.root, file, size, this.settings.encoding) : undefined;
    return skipped && changes.set(changes.newKey(), skipped);
  }

  private planFile(
    { file }: Match,
    before: FilePosition | undefined,
    { root }: Listing,
    range: RangeBuilder,
  ): FilePlan | "blocked" | undefined {
    try {
      const plan = planFile({
        root,
        listed: file,
        before,
        encoding: this.settings.encoding,
        settled: Date.now() - file.changedAt >= this.settings.settleMs,
        budgetBytes: range.remainingBytes,
        mustProgress: range.isEmpty,
      });
      if (plan === undefined || !sameFacts(plan.position, file.facts)) this.watch.recheck(file.path);
      return plan;
    } catch (error) {
      // Let this batch commit the input that comes before the bad file. The next batch then throws the error.
      if (range.isEmpty || !isKind(error, "input")) throw error;
      return "blocked";
    }
  }

  private warnOfGuess({ root }: Listing, { path, format }: FilePosition): void {
    this.context.warn(
      `${join(root, path)} has no byte-order mark, but its zero bytes show ${format}, so it is read as that. ` +
        `Set the encoding option to say otherwise.`,
    );
  }
}

function progressed(before: FilePosition | undefined, after: FilePosition): boolean {
  return after.offset !== (before?.offset ?? 0) || after.closedAt !== before?.closedAt;
}

function oldestFirst({ file: a }: Match, { file: b }: Match): number {
  return a.facts.modified - b.facts.modified || (a.path < b.path ? -1 : 1);
}
