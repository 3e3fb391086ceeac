import { inspect } from "node:util";
import { copyOf, type ValueCodec } from "@millrace/codec";
import {
  messageOf,
  MillraceError,
  operatorFailure,
  preview,
  PromiseReturned,
  type BadInput,
  type DeadLetter,
  type Graph,
  type Node,
  type Plan,
  type Stage,
} from "@millrace/shared";

/** All that matters of a task here. */
interface Task {
  readonly stage: Stage;
}

const SAMPLES = 3;

/** What one attempt on one executor does with the records that fail: it fails the job, or skips them and keeps count. */
export class SkippedRecords {
  count = 0;
  /** The first few failures, for the log. */
  readonly samples: string[] = [];
  /** Whether the code that is running may skip a record. What handles dead letters may not, or they would be lost. */
  allowed = false;
  private readonly letters = new Map<Task, DeadLetter[]>();
  /** Unset if nothing reads the running task's dead letters. */
  private current: DeadLetter[] | undefined;

  constructor(
    private readonly graph: Graph,
    private readonly plan: Plan,
    private readonly codec: ValueCodec,
  ) {}

  /** What fails from now on belongs to this task. */
  enter(task: Task): void {
    const { stages, skippingStages = stages.length } = this.plan;
    this.allowed = this.graph.onRecordError === "skip" && stages.indexOf(task.stage) < skippingStages;
    if (task.stage.skipped.length > 0 && !this.letters.has(task)) this.letters.set(task, []);
    this.current = this.letters.get(task);
  }

  /** Ends a task, and gives its dead letters. */
  leave(task: Task): DeadLetter[] {
    const letters = this.letters.get(task) ?? [];
    this.letters.delete(task);
    this.allowed = false;
    return letters;
  }

  /** A promise, an `UnavailableError` and the engine's own errors are not the record's fault. */
  canSkip(thrown: unknown): boolean {
    return this.allowed && !(thrown instanceof PromiseReturned || thrown instanceof MillraceError);
  }

  /** Skips the record on which a function threw, or throws the job's failure. */
  functionFailed(node: Node, record: unknown, thrown: unknown, subject?: string): void {
    const failure = (): Error => operatorFailure(node, thrown, subject ?? `the record ${preview(record)}`);
    if (!this.canSkip(thrown)) throw failure();
    this.add(failure);
    this.current?.push(this.letterOf(node, record, thrown));
  }

  /** Skips input that a source could not turn into a record. */
  inputFailed(node: Node, { record, error, file, line }: BadInput): void {
    this.add(() => error);
    const place = Object.entries({ file, line }).filter(([, part]) => part !== undefined);
    this.current?.push({ ...this.letterOf(node, record, error), ...Object.fromEntries(place) });
  }

  private add(failure: () => Error): void {
    if (this.count++ < SAMPLES) this.samples.push(failure().message);
  }

  private letterOf(node: Node, record: unknown, thrown: unknown): DeadLetter {
    return { operator: node.stores?.name ?? node.label, record: this.storable(record), error: messageOf(thrown) };
  }

  /** A copy, since other steps may still change the record. */
  private storable(record: unknown): unknown {
    try {
      return (copyOf([record], this.codec) as [unknown])[0];
    } catch {
      return inspect(record, { depth: 10, maxArrayLength: null, maxStringLength: null, breakLength: Infinity });
    }
  }
}
