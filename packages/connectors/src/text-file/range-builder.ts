import { tuning } from "../tuning.js";
import type { Piece, TextFileSplit } from "./stored-forms.js";

/** Packs pieces into splits, and keeps count of a batch's budget. */
export class RangeBuilder {
  private readonly packed: Piece[][] = [];
  /** For each split, the lane of its pieces. */
  readonly lanes: (string | null)[] = [];
  private lastSplitBytes = Infinity;
  private total = 0;

  /** If `packs` is true, small pieces share a split. Otherwise each piece is a split of its own. */
  constructor(
    private readonly budgetBytes: number,
    private readonly packs: boolean,
  ) {}

  get splits(): readonly TextFileSplit[] {
    return this.packed;
  }

  get bytes(): number {
    return this.total;
  }

  /** An empty range takes its first piece whatever the budget. */
  get isEmpty(): boolean {
    return this.packed.length === 0;
  }

  get remainingBytes(): number {
    return Math.max(0, Math.floor(this.budgetBytes - this.total));
  }

  /** `bytes` is the size of the piece's text, which for gzip is an estimate. Pieces of two lanes never share a split. */
  add(piece: Piece, bytes: number, lane: string | null = null): void {
    const cost = Math.max(bytes, tuning.fileCostBytes);
    if (!this.packs || lane !== this.lanes.at(-1) || this.lastSplitBytes + cost > tuning.splitBytes) {
      this.packed.push([]);
      this.lanes.push(lane);
      this.lastSplitBytes = 0;
    }
    this.packed.at(-1)?.push(piece);
    this.lastSplitBytes += cost;
    this.total += bytes;
  }
}
