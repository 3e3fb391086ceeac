import { MillraceError, type RegisteredClass } from "@millrace/shared";
import { addExtension, Packr } from "msgpackr";
import { Escape, ESCAPE_EXTENSION, EscapeCode, STAT_COUNTER } from "./escapes.js";
import { FlatValues } from "./flat-values.js";
import { ForeignInstance } from "./foreign-instance.js";
import { prepare } from "./prepare.js";

// Without `structuredClone: false`, a few bytes from an application could decode to objects that share parts without end.
const packr = new Packr({
  structuredClone: false,
  moreTypes: true,
  useBigIntExtension: true,
  copyBuffers: true,
  useToJSON: false,
});

/**
 * msgpackr's extensions are global, so each codec sets this before it decodes. That is safe because decoding is
 * synchronous.
 */
let revive: (className: string, fields: unknown) => object;

addExtension({
  Class: Escape,
  type: ESCAPE_EXTENSION,
  write: (escape: Escape) => escape.parts,
  read: ([code, data, fields]: [number, unknown, unknown]): unknown => {
    switch (code) {
      case EscapeCode.negativeZero:
        return -0;
      case EscapeCode.illFormedString:
        return (data as Buffer).toString("utf16le");
      case EscapeCode.object:
        return toObject(data as unknown[]);
      case EscapeCode.bareObject:
        return Object.setPrototypeOf(toObject(data as unknown[]), null);
      case EscapeCode.instance:
        return revive(data as string, fields);
      case EscapeCode.statCounter:
        return revive(STAT_COUNTER, data);
      default:
        throw new MillraceError("corrupt", `A stored value has the unknown type ${code}. Upgrade Millrace.`);
    }
  },
});

function toObject(namesAndValues: unknown[]): object {
  const entries: [string, unknown][] = [];
  for (let i = 0; i < namesAndValues.length; i += 2) entries.push([namesAndValues[i] as string, namesAndValues[i + 1]]);
  return Object.fromEntries(entries);
}

/** Turns values into bytes and back, exactly. What would not come back as it was is an `UnstorableError`. */
export class ValueCodec {
  /** A faster way to the same bytes, for state that is a few numbers. */
  readonly flat: FlatValues;
  private readonly byPrototype: ReadonlyMap<unknown, RegisteredClass>;
  private readonly byName: ReadonlyMap<string, RegisteredClass>;

  constructor(
    classes: readonly RegisteredClass[],
    private readonly unknownClasses: "refuse" | "describe" | "plain" = "refuse",
  ) {
    this.byPrototype = new Map(classes.map((entry) => [entry.prototype, entry]));
    this.byName = new Map(classes.map((entry) => [entry.name, entry]));
    this.flat = new FlatValues(this.byPrototype, (value) => this.encode(value));
  }

  /** The result is a slice of a large shared buffer: copy it before keeping or transferring it. */
  encode(value: unknown): Buffer {
    return packr.pack(prepare(value, this.byPrototype));
  }

  /** Encodes a list whose items each have the full nesting limit. */
  encodeList(values: readonly unknown[]): Buffer {
    return packr.pack(prepare(values, this.byPrototype, -1));
  }

  /** After `encodeList` has refused a list: the index of the item that it refused. */
  firstUnstorable(values: readonly unknown[]): number {
    return values.findIndex((value) => {
      try {
        prepare(value, this.byPrototype);
        return false;
      } catch {
        return true;
      }
    });
  }

  decode(bytes: Buffer, start = 0, end = bytes.length): unknown {
    revive = this.revive;
    return packr.unpack(bytes, { start, end });
  }

  private readonly revive = (className: string, fields: unknown): object => {
    const registered = this.byName.get(className);
    if (registered?.packed) return registered.packed.unpack(fields);
    if (registered) return Object.setPrototypeOf(fields, registered.prototype) as object;
    if (this.unknownClasses === "describe") return new ForeignInstance(className, fields);
    if (this.unknownClasses === "plain") return fields as object;
    const name = JSON.stringify(className);
    throw new MillraceError(
      "job",
      `The checkpoint holds instances of the class ${name}, which the job does not register. ` +
        `Add ssc.registerClass(${name}, TheClass).`,
    );
  };
}

/** A deep copy, made by encoding the value and decoding it again. */
export function copyOf(value: unknown, codec: ValueCodec): unknown {
  return typeof value === "object" && value !== null ? codec.decode(codec.encode(value)) : value;
}
