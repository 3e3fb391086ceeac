import { describeType, limits, UnstorableError, type RegisteredClass } from "@millrace/shared";
import { Escape, EscapeCode, STAT_COUNTER } from "./escapes.js";
import { ForeignInstance } from "./foreign-instance.js";

const PACKED_AS_THEY_ARE = new Set<unknown>(
  [
    Date,
    Buffer,
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  ].map((type) => type.prototype),
);

/** Property names that msgpackr renames, or reads for its own purposes. */
const RESERVED_NAMES = new Set(["__proto__", "__keys__", "constructor", "hasOwnProperty"]);
/** An object with more properties is a dictionary, and msgpackr would remember each set of names as a record type. */
const RECORD_PROPERTIES = 64;

type Classes = ReadonlyMap<unknown, RegisteredClass>;

/**
 * Gives what msgpackr must pack for `value` to come back exactly, or throws an `UnstorableError`. Parts that need no
 * escape are not copied. `classes` is keyed by prototype.
 */
export function prepare(value: unknown, classes: Classes, depth = 0): unknown {
  switch (typeof value) {
    case "number":
      return Object.is(value, -0) ? new Escape(EscapeCode.negativeZero) : value;
    case "string":
      return value.isWellFormed() ? value : new Escape(EscapeCode.illFormedString, Buffer.from(value, "utf16le"));
    case "object":
      return value === null ? null : prepareObject(value, classes, depth + 1);
    case "function":
    case "symbol":
      throw new UnstorableError(`it holds ${describeType(value)}. Keep only data in it`);
    default:
      return value;
  }
}

function prepareObject(value: object, classes: Classes, depth: number): unknown {
  if (depth > limits.nestingDepth) {
    throw new UnstorableError(
      `it contains itself, or nests deeper than ${limits.nestingDepth} levels. Refer to other objects by an id`,
    );
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Array.prototype) return prepareItems(value as unknown[], classes, depth);
  if (prototype === Object.prototype) return prepareFields(value, classes, depth);

  const registered = classes.get(prototype);
  if (registered) {
    const fields = registered.packed
      ? prepareItems(registered.packed.pack(value), classes, depth)
      : prepareFields({ ...value }, classes, depth);
    return escapeInstance(registered.name, fields);
  }
  if (value instanceof ForeignInstance)
    return escapeInstance(value.className, prepare(value.fields, classes, depth - 1));
  if (PACKED_AS_THEY_ARE.has(prototype)) return value;
  if (prototype === null) return escapeFields(EscapeCode.bareObject, value, classes, depth);
  if (prototype === Set.prototype) return new Set(prepareItems([...(value as Set<unknown>)], classes, depth));
  if (prototype === Map.prototype) {
    const entries = [...(value as Map<unknown, unknown>)];
    return new Map(entries.map((entry) => prepareItems(entry, classes, depth) as [unknown, unknown]));
  }
  const cure =
    value instanceof Promise
      ? "Await it first, with mapAsync"
      : "Use plain data, or register a class of your own with ssc.registerClass(name, Class)";
  throw new UnstorableError(`it holds ${describeType(value)}. ${cure}`);
}

function escapeInstance(className: string, fields: unknown): Escape {
  return className === STAT_COUNTER
    ? new Escape(EscapeCode.statCounter, fields)
    : new Escape(EscapeCode.instance, className, fields);
}

function prepareItems(items: unknown[], classes: Classes, depth: number): unknown[] {
  let prepared = items;
  for (let i = 0; i < items.length; i++) {
    const item = prepare(items[i], classes, depth);
    if (Object.is(item, items[i])) continue;
    if (prepared === items) prepared = items.slice();
    prepared[i] = item;
  }
  return prepared;
}

function prepareFields(object: object, classes: Classes, depth: number): unknown {
  const fields = object as Record<string, unknown>;
  const names = Object.keys(fields);
  if (names.length > RECORD_PROPERTIES || names.some((name) => RESERVED_NAMES.has(name) || !name.isWellFormed())) {
    return escapeFields(EscapeCode.object, fields, classes, depth);
  }
  refuseSymbolKeys(fields);
  let prepared = fields;
  for (const name of names) {
    const field = prepare(fields[name], classes, depth);
    if (Object.is(field, fields[name])) continue;
    if (prepared === fields) prepared = { ...fields };
    prepared[name] = field;
  }
  return prepared;
}

function escapeFields(code: number, object: object, classes: Classes, depth: number): Escape {
  refuseSymbolKeys(object);
  const namesAndValues = Object.entries(object).flat();
  return new Escape(code, prepareItems(namesAndValues, classes, depth));
}

function refuseSymbolKeys(object: object): void {
  if (Object.getOwnPropertySymbols(object).length > 0) {
    throw new UnstorableError("it has a property named by a symbol. Name it with a string");
  }
}
