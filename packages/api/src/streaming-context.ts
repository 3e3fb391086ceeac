import {
  csvSource,
  inboxSource,
  jsonLinesSource,
  queueSource,
  socketSource,
  tailFileSource,
  textFileSource,
  type CsvOptions,
  type JsonLinesOptions,
  type LiveTextOptions,
  type TextFileOptions,
} from "@millrace/connectors";
import {
  definitionError,
  preview,
  type DeadLetter,
  type Origin,
  type Schema,
  type Source,
  type VariableCell,
} from "@millrace/shared";
import { checkFunction, checkIterable, checkName, checkOptions, originOf } from "./arguments.js";
import { declareSource, type SourceOptions } from "./connections.js";
import { createStream, type DStream } from "./dstream.js";
import { refuseExtraArguments } from "./extra-arguments.js";
import type { GraphBuilder } from "./graph-builder.js";
import { fixedItems } from "./operators/records.js";
import { createRDD, type RDD } from "./rdd.js";
import { StreamParts } from "./stream-parts.js";
import type { Inferred } from "./types.js";

/** A value on the driver that is committed, and rolled back, with each batch. Use it inside `foreachRDD`. */
export interface Variable<T> {
  value: T;
}

export interface InboxOptions<T> extends Pick<SourceOptions, "maxRate"> {
  /** Any Standard Schema, such as one of zod, valibot or arktype. The stream has the records that it gives. */
  readonly schema?: Schema<T>;
}

/** What a job's definition declares its inputs on. */
export interface StreamingContext {
  /** Every line of every file in a folder, or that a glob matches, once. */
  textFileStream(path: string, options?: TextFileOptions & SourceOptions): DStream<string>;
  /** The JSON value on each line of such files. Without a `schema`, nothing checks that a record is a `T`. */
  jsonLines<T = unknown>(path: string, options?: JsonLinesOptions<T> & SourceOptions): DStream<T>;
  /** What the `schema` makes of each row of such files. */
  csv<T>(path: string, options: CsvOptions<T> & SourceOptions & { readonly schema: Schema<T> }): DStream<T>;
  /** An object of strings for each row of such files, named by that file's header or by `columns`. */
  csv<Column extends string = string>(
    path: string,
    options?: CsvOptions<never, Column> & SourceOptions,
  ): DStream<Record<Column, string>>;
  /** The lines of one live log, followed through rotation. */
  tailFile(path: string, options?: LiveTextOptions & SourceOptions): DStream<string>;
  /** The lines that a TCP server sends. */
  socketTextStream(host: string, port: number, options?: LiveTextOptions & SourceOptions): DStream<string>;
  /** The records that applications send under this name. With a `schema`, a record that does not fit is refused. */
  inbox<T = unknown>(name: string, options?: InboxOptions<T>): DStream<T>;
  /** One of `batches` for each batch, then empty batches. */
  queueStream<T extends Inferred>(batches: Iterable<readonly T[]>, options?: SourceOptions): DStream<T>;
  /** The records of any other source, such as `kafkaSource(…)` or one of your own. */
  stream<T>(source: Source<T>, options?: SourceOptions): DStream<T>;
  /** Each batch's skipped records. Declaring it turns skipping on, as `onRecordError: "skip"` does. */
  deadLetters(): DStream<DeadLetter>;
  /** An RDD of fixed items, to combine with a batch in `transform` or `foreachRDD`. */
  parallelize<T extends Inferred>(items: Iterable<T>): RDD<T>;
  variable<T>(name: string, initial: T): Variable<T>;
  /** Lets instances of a class be kept as state and sent between stages, with their methods. */
  registerClass(name: string, type: abstract new (...values: never[]) => object): void;
}

export function createContext(builder: GraphBuilder): StreamingContext {
  const input = <T>(
    label: string,
    options: SourceOptions,
    own: string[],
    create: (origin: Origin) => Source<T>,
  ): DStream<T> => {
    const origin = originOf(label);
    const node = declareSource(builder, origin, options, own, () => create(origin));
    return createStream(new StreamParts(builder, node, builder.batchIntervalMs, createStream));
  };
  const files =
    <Options>(
      label: string,
      own: string[],
      create: (path: string, options: Options, hasMaxRate: boolean) => Source<unknown>,
    ) =>
    <T>(path: string, options: SourceOptions = {}): DStream<T> =>
      input(label, options, ["encoding", "newFilesOnly", "settleMs", ...own], () => {
        const { name: _, maxRate = Infinity, ...others } = options;
        return create(path, others as Options, maxRate < Infinity) as Source<T>;
      });
  const context: StreamingContext = {
    textFileStream: files("textFileStream", [], textFileSource),
    jsonLines: files("jsonLines", ["schema"], jsonLinesSource),
    csv: files("csv", ["schema", "columns", "delimiter"], csvSource),
    tailFile: (path, options = {}) => input("tailFile", options, ["encoding"], () => tailFileSource(path, options)),
    socketTextStream: (host, port, options = {}) =>
      input("socketTextStream", options, ["encoding"], () => socketSource(host, port, options)),
    inbox<T>(name: string, options: InboxOptions<T> = {}) {
      const origin = originOf("inbox");
      checkOptions(origin, options, ["schema", "maxRate"]);
      const named = { maxRate: options.maxRate, name: checkName(origin, name) };
      return input("inbox", named, [], () => inboxSource(options.schema) as Source<T>);
    },
    queueStream: (batches, options = {}) =>
      input("queueStream", options, [], (origin) =>
        queueSource(
          checkIterable(origin, "the queue", batches).map((batch) => checkIterable(origin, "a batch", batch)),
        ),
      ),
    stream: (source, options = {}) => input("stream", options, [], () => source),
    deadLetters() {
      const origin = originOf("deadLetters");
      builder.checkOpen(origin);
      builder.deadLetters ??= { ...origin, kind: "branch", parents: [], flow: { kind: "skipped" } };
      return createStream(new StreamParts(builder, builder.deadLetters, builder.batchIntervalMs, createStream));
    },
    parallelize(items) {
      const origin = originOf("parallelize");
      const node = fixedItems(origin, checkIterable(origin, "the items", items));
      return createRDD(node, (built) => builder.evaluate?.(built));
    },
    variable: (name, initial) => declareVariable(builder, name, initial),
    registerClass: (name, type) => registerClass(builder, name, type),
  };
  return refuseExtraArguments(context, {
    ...{ textFileStream: 2, jsonLines: 2, csv: 2, tailFile: 2, socketTextStream: 3, queueStream: 2, stream: 2 },
    ...{ inbox: 2, deadLetters: 0, parallelize: 1, variable: 2, registerClass: 2 },
  });
}

function declareVariable<T>(builder: GraphBuilder, givenName: string, initial: T): Variable<T> {
  const origin = originOf("variable");
  const name = builder.name("variable", origin, checkName(origin, givenName));
  const cell: VariableCell = { ...origin, name, initial, value: undefined, open: false };
  builder.variables.push(cell);
  const opened = (): VariableCell => {
    if (cell.open) return cell;
    throw new Error(`The variable "${name}" lives on the driver, so it can be used only inside foreachRDD.`);
  };
  return {
    get value() {
      return opened().value as T;
    },
    set value(value) {
      opened().value = value;
    },
  };
}

function registerClass(builder: GraphBuilder, givenName: string, type: unknown): void {
  const origin = originOf("registerClass");
  const name = builder.name("class", origin, checkName(origin, givenName));
  const prototype = checkFunction(origin, type).prototype as object | undefined;
  if (!prototype) throw definitionError(origin, `expected a class, but got ${preview(type)}.`);
  if (builder.classes.some((entry) => entry.name === name || entry.prototype === prototype)) {
    throw definitionError(origin, `"${name}", or its class, is already registered.`);
  }
  // An instance is stored as its own properties, so a class that keeps data elsewhere would come back without it.
  for (let ancestor = type; ancestor !== Function.prototype; ancestor = Object.getPrototypeOf(ancestor)) {
    const code = Function.prototype.toString.call(ancestor);
    if (ancestor !== Object && /\bthis\.#|\{ \[native code\] \}$/.test(code)) {
      throw definitionError(
        origin,
        "the class has #private members or extends a built-in class, and what those hold cannot be stored. " +
          "Keep its data in ordinary properties.",
      );
    }
  }
  builder.classes.push({ name, prototype });
}
