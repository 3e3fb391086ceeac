import type { RegisteredClass } from "./classes.js";

/** A kind of value whose encoding is always the same `prefix`, followed by `count` numbers. */
interface Shape {
  readonly prefix: Uint8Array;
  readonly count: number;
  /** The value's fields in the stored order, if it has this shape. */
  fieldsOf(value: object): readonly unknown[] | undefined;
  /** `fields` may run on, and is not kept. */
  make(fields: readonly number[]): object;
}

/** Each is tried in turn, so objects that are used as dictionaries must not add shapes without end. */
const SHAPES = 8;
const FIELDS = 15;
const PREFIX_BYTES = 512;

const UINT8 = 0xcc;
const UINT32 = 0xce;
const INT8 = 0xd0;
const INT32 = 0xd2;
const DOUBLE = 0xcb;
/** msgpackr takes the one-byte numbers from here up for its records. */
const FIRST_RECORD = 0x40;

const numbers = Array.from({ length: FIELDS }, () => NaN);
const double = new Float64Array(1);
const doubleBytes = new Uint8Array(double.buffer);

/**
 * Writes and reads the commonest object state, which is a few numbers: a `StatCounter`, `{ count, sum }` or a tuple.
 * The bytes are those that msgpackr gives, without its cost for each call and for each object's names. Shapes are
 * learnt from the values that are written.
 */
export class FlatValues {
  /** What `write` wrote, padded with zeros to a whole word. */
  readonly words = new Int32Array((PREFIX_BYTES + 9 * FIELDS + 9) >>> 2);
  private readonly bytes = new Uint8Array(this.words.buffer);
  private readonly view = new DataView(this.words.buffer);
  private readonly shapes: Shape[] = [];
  /** The shape whose prefix `words` holds. */
  private written: Shape | undefined;

  constructor(
    private readonly classes: ReadonlyMap<unknown, RegisteredClass>,
    private readonly encode: (value: unknown) => Uint8Array,
  ) {}

  /** Returns the length in bytes, or 0 for a value that needs the general codec. */
  write(value: unknown): number {
    if (typeof value !== "object" || value === null) return 0;
    for (const shape of this.shapes) {
      const fields = shape.fieldsOf(value);
      if (fields) return this.writeFields(shape, fields);
    }
    if (this.shapes.length < SHAPES) this.learn(value);
    return 0;
  }

  /** Gives `undefined` for bytes that need the general codec. */
  read(bytes: Buffer, start: number, end: number): object | undefined {
    for (const shape of this.shapes) {
      const { prefix } = shape;
      let matched = 0;
      while (matched < prefix.length && bytes[start + matched] === prefix[matched]) matched++;
      if (matched === prefix.length) return readFields(shape, bytes, start + matched, end);
    }
    return undefined;
  }

  private writeFields(shape: Shape, fields: readonly unknown[]): number {
    if (this.written !== shape) this.bytes.set((this.written = shape).prefix);
    let at = shape.prefix.length;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      if (typeof field !== "number" || Object.is(field, -0)) return 0;
      at = writeNumber(this.view, at, field);
    }
    this.view.setInt32(at, 0);
    return at;
  }

  private learn(value: object): void {
    const form = this.formOf(value);
    const fields = form?.fieldsOf(value);
    if (!form || !fields || fields.length === 0 || fields.length > FIELDS) return;
    if (!fields.every((field) => typeof field === "number")) return;
    const count = fields.length;
    const [zeros, ones] = [0, 1].map((digit) => Buffer.from(this.encode(form.make(Array<number>(count).fill(digit)))));
    const prefix = zeros!.subarray(0, -count);
    // Each digit takes one byte. They are not all at the end if a name needs an escape.
    if (prefix.length > PREFIX_BYTES || !ones!.equals(Buffer.from(zeros!).fill(1, prefix.length))) return;
    this.shapes.push({ prefix, count, fieldsOf: form.fieldsOf, make: form.make });
  }

  private formOf(value: object): Pick<Shape, "fieldsOf" | "make"> | undefined {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Array.prototype) return tupleForm((value as unknown[]).length);
    if (prototype === Object.prototype) return recordForm(value);
    const packed = this.classes.get(prototype)?.packed;
    if (!packed) return undefined;
    return {
      fieldsOf: (other) => (Object.getPrototypeOf(other) === prototype ? packed.pack(other) : undefined),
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
      if (Object.getPrototypeOf(value) !== Object.prototype) return undefined;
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

/** Returns where the number ends. */
function writeNumber(view: DataView, at: number, value: number): number {
  if (value >>> 0 !== value && (value | 0) !== value) {
    view.setUint8(at, DOUBLE);
    view.setFloat64(at + 1, value);
    return at + 9;
  }
  if (value >= -0x20 && value < FIRST_RECORD) {
    view.setInt8(at, value);
    return at + 1;
  }
  const power = value >= -0x80 && value < 0x100 ? 0 : value >= -0x8000 && value < 0x1_0000 ? 1 : 2;
  const size = 1 << power;
  view.setUint8(at, (value < 0 ? INT8 : UINT8) + power);
  view.setInt32(at + 1, value << (32 - 8 * size));
  return at + 1 + size;
}

function readFields(shape: Shape, bytes: Buffer, start: number, end: number): object | undefined {
  let at = start;
  let count = 0;
  while (at < end && count < shape.count) {
    const marker = bytes[at++]!;
    const small = (marker << 24) >> 24;
    if (small >= -0x20 && small < FIRST_RECORD) {
      numbers[count++] = small;
    } else if (marker === DOUBLE) {
      for (let place = 7; place >= 0; place--) doubleBytes[place] = bytes[at++]!;
      numbers[count++] = double[0]!;
    } else if ((marker >= UINT8 && marker <= UINT32) || (marker >= INT8 && marker <= INT32)) {
      let whole = marker >= INT8 ? -1 : 0;
      for (const last = at + (1 << (marker & 3)); at < last; at++) whole = (whole << 8) | bytes[at]!;
      numbers[count++] = marker >= INT8 ? whole : whole >>> 0;
    } else {
      return undefined;
    }
  }
  return at === end && count === shape.count ? shape.make(numbers) : undefined;
}
