import type { RegisteredClass } from "@millrace/shared";

/** A kind of value whose encoding is always the same `prefix`, followed by `count` numbers. */
interface Shape {
  /** Padded with zeros to a whole word. */
  readonly prefix: Int32Array;
  readonly prefixBytes: number;
  readonly count: number;
  /** The value's fields in the stored order, if it has this shape. */
  fieldsOf(value: object): readonly unknown[] | undefined;
  /** Makes a value from the first `count` numbers of `fields`. The caller reuses that array, so it must not be kept. */
  make(fields: readonly number[]): object;
}

/**
 * The most shapes to learn. Each is tried in turn, and objects used as dictionaries would otherwise add shapes without
 * end.
 */
const MAX_SHAPES = 8;
const MAX_FIELDS = 15;
const MAX_PREFIX_BYTES = 512;

const UINT8 = 0xcc;
const UINT32 = 0xce;
const INT8 = 0xd0;
const INT32 = 0xd2;
const DOUBLE = 0xcb;
/** msgpackr uses the bytes from this one up to mark its records, so only smaller numbers can be written as one byte. */
const FIRST_RECORD = 0x40;

/** The most words that `write` can overwrite. Its caller must have that much room. */
export const FLAT_WORDS = (MAX_PREFIX_BYTES + 9 * MAX_FIELDS + 9) >>> 2;

const numbers = Array.from({ length: MAX_FIELDS }, () => NaN);

/**
 * Writes and reads the commonest object state, which is a few numbers: a `StatCounter`, `{ count, sum }` or a tuple.
 * The bytes are those that msgpackr gives, without its cost for each call and for each object's names. Shapes are
 * learnt from the values that are written.
 */
export class FlatValues {
  private readonly shapes: Shape[] = [];

  constructor(
    private readonly classes: ReadonlyMap<unknown, RegisteredClass>,
    private readonly encode: (value: unknown) => Uint8Array,
  ) {}

  /**
   * Writes from the word `at`, and pads with zeros to a whole word. Returns the length in bytes, or 0 for a value that
   * needs the general codec.
   */
  write(value: unknown, view: DataView, at: number): number {
    if (typeof value !== "object" || value === null) return 0;
    const { shapes } = this;
    for (let index = 0; index < shapes.length; index++) {
      const fields = shapes[index]!.fieldsOf(value);
      if (fields) return writeFields(shapes[index]!, fields, view, at * 4);
    }
    if (shapes.length < MAX_SHAPES) this.learn(value);
    return 0;
  }

  /**
   * Reads `length` bytes from the word `at`, and may look one word past them. Returns `undefined` for a value that
   * needs the general codec.
   */
  read(view: DataView, at: number, length: number): object | undefined {
    const { shapes } = this;
    for (let index = 0; index < shapes.length; index++) {
      const shape = shapes[index]!;
      if (shape.prefixBytes < length && hasPrefix(shape, view, at * 4))
        return readFields(shape, view, at * 4 + shape.prefixBytes, at * 4 + length);
    }
    return undefined;
  }

  private learn(value: object): void {
    const form = this.formOf(value);
    const fields = form?.fieldsOf(value);
    if (!form || !fields || fields.length === 0 || fields.length > MAX_FIELDS) return;
    if (!fields.every((field) => typeof field === "number")) return;
    const count = fields.length;
    const [zeros, ones] = [0, 1].map((digit) => Buffer.from(this.encode(form.make(Array<number>(count).fill(digit)))));
    const prefix = zeros!.subarray(0, -count);
    // 0 and 1 take one byte each, so the two encodings must differ in just their last `count` bytes. They do not if a
    // property's name needs an escape, and then the shape cannot be used.
    if (prefix.length > MAX_PREFIX_BYTES || !ones!.equals(Buffer.from(zeros!).fill(1, prefix.length))) return;
    const words = new Int32Array((prefix.length + 3) >>> 2);
    new Uint8Array(words.buffer).set(prefix);
    this.shapes.push({ prefix: words, prefixBytes: prefix.length, count, fieldsOf: form.fieldsOf, make: form.make });
  }

  private formOf(value: object): Pick<Shape, "fieldsOf" | "make"> | undefined {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Array.prototype) return tupleForm((value as unknown[]).length);
    if (prototype === Object.prototype) return recordForm(value);
    const packed = this.classes.get(prototype)?.packed;
    if (!packed) return undefined;
    const { constructor } = value;
    return {
      // Reading `constructor` first tells V8 the object's layout, which makes `getPrototypeOf` much cheaper.
      fieldsOf: (other) =>
        other.constructor === constructor && Object.getPrototypeOf(other) === prototype
          ? packed.pack(other)
          : undefined,
      make: (fields) => packed.unpack(fields),
    };
  }
}

function tupleForm(length: number): Pick<Shape, "fieldsOf" | "make"> {
  return {
    fieldsOf: (value) =>
      Array.isArray(value) && value.length === length && Object.getPrototypeOf(value) === Array.prototype
        ? value
        : undefined,
    make: (fields) => fields.slice(0, length),
  };
}

function recordForm(specimen: object): Pick<Shape, "fieldsOf" | "make"> | undefined {
  const names = Object.keys(specimen);
  if (names.includes("__proto__")) return undefined;
  return {
    fieldsOf(value) {
      if (value.constructor !== Object || Object.getPrototypeOf(value) !== Object.prototype) return undefined;
      const fields: unknown[] = [];
      for (const name in value) {
        if (name !== names[fields.length]) return undefined;
        fields.push((value as Record<string, unknown>)[name]);
      }
      return fields.length === names.length && Object.getOwnPropertySymbols(value).length === 0 ? fields : undefined;
    },
    make(fields) {
      const record: Record<string, number> = {};
      for (let index = 0; index < names.length; index++) record[names[index]!] = fields[index]!;
      return record;
    },
  };
}

function writeFields(shape: Shape, fields: readonly unknown[], view: DataView, start: number): number {
  const { prefix } = shape;
  for (let index = 0; index < prefix.length; index++) view.setInt32(start + 4 * index, prefix[index]!, true);
  let at = start + shape.prefixBytes;
  for (let index = 0; index < fields.length; index++) {
    const field = fields[index];
    if (typeof field !== "number") return 0;
    if (field >>> 0 === field || (field | 0) === field) {
      if (field === 0 && Object.is(field, -0)) return 0;
      at = writeInteger(view, at, field);
    } else {
      view.setUint8(at, DOUBLE);
      view.setFloat64(at + 1, field);
      at += 9;
    }
  }
  view.setInt32(at, 0);
  return at - start;
}

/** Returns where the number ends. */
function writeInteger(view: DataView, at: number, value: number): number {
  if (value >= -0x20 && value < FIRST_RECORD) {
    view.setInt8(at, value);
    return at + 1;
  }
  const unused = Math.clz32(value < 0 ? ~value << 1 : value);
  // The number takes 2 ** power bytes. This avoids an `if`, which the processor would often mispredict.
  const power = ((unused - 24) >>> 31) + ((unused - 16) >>> 31);
  view.setUint8(at, (value < 0 ? INT8 : UINT8) + power);
  view.setInt32(at + 1, value << (32 - (8 << power)));
  return at + 1 + (1 << power);
}

function hasPrefix({ prefix, prefixBytes }: Shape, view: DataView, start: number): boolean {
  const last = prefix.length - 1;
  for (let index = 0; index < last; index++) if (view.getInt32(start + 4 * index, true) !== prefix[index]) return false;
  return (view.getInt32(start + 4 * last, true) ^ prefix[last]!) << (-8 * prefixBytes) === 0;
}

function readFields(shape: Shape, view: DataView, start: number, end: number): object | undefined {
  let at = start;
  for (let index = 0; index < shape.count; index++) {
    if (at >= end) return undefined;
    const small = view.getInt8(at++);
    const marker = small & 0xff;
    if (marker === DOUBLE) {
      numbers[index] = view.getFloat64(at);
      at += 8;
    } else if (small >= -0x20 && small < FIRST_RECORD) {
      numbers[index] = small;
    } else if (marker >= UINT8 && marker <= UINT32) {
      numbers[index] = view.getInt32(at) >>> (32 - (8 << (marker & 3)));
      at += 1 << (marker & 3);
    } else if (marker >= INT8 && marker <= INT32) {
      numbers[index] = view.getInt32(at) >> (32 - (8 << (marker & 3)));
      at += 1 << (marker & 3);
    } else {
      return undefined;
    }
  }
  return at === end ? shape.make(numbers) : undefined;
}
