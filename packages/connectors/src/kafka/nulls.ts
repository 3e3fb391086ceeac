// Kafka tells a null key or value from an empty one: a null value deletes its key from a compacted topic. The client
// reads and writes both as empty, and has no hook to change that, so two of its methods are wrapped here.
import { MillraceError } from "@millrace/shared";
import type * as Library from "@platformatic/kafka";

type RecordCodec = Pick<typeof Library, "Reader" | "Writer" | "createRecordsBatch" | "readRecordsBatch">;

const registry = globalThis as { [name: symbol]: Buffer | undefined };

/**
 * The one empty buffer that stands for null. It is kept under a global symbol, because two copies of Millrace in one
 * thread may wrap the same client, and each must recognise the other's nulls.
 */
export const nullBytes: Buffer = (registry[Symbol.for("millrace.kafka.null")] ??= Buffer.from(new ArrayBuffer(0)));

/** Kafka's record format writes a null as this length. */
const NULL_LENGTH = -1;

/**
 * Makes the client read a null as `nullBytes`, and write `nullBytes` as a null. To all other code that is still an
 * empty buffer. This relies on the client's insides, so it is then proved on a sample record. If the proof fails, the
 * client is restored and refused: otherwise nulls would silently turn into empty values.
 */
export function keepNulls(library: RecordCodec): void {
  let restore = (): void => {};
  let cause: unknown;
  try {
    restore = wrapMethods(library);
    if (keepsNulls(library)) return;
  } catch (error) {
    cause = error;
  }
  restore();
  throw new MillraceError(
    "refused",
    `The installed @platformatic/kafka cannot tell null keys and values from empty ones. ` +
      `Remove any override of its version, so that Millrace gets the one that it depends on.`,
    { cause },
  );
}

/** Gives a function that undoes the change. */
function wrapMethods({ Reader, Writer }: RecordCodec): () => void {
  const read = Reflect.get(Reader.prototype, "readVarIntBytes");
  const append = Reflect.get(Writer.prototype, "appendVarIntBytes");
  Reader.prototype.readVarIntBytes = function () {
    const start = this.position;
    const bytes = read.call(this);
    if (bytes.length > 0) return bytes;
    this.position = start;
    return this.readVarInt() === NULL_LENGTH ? nullBytes : bytes;
  };
  Writer.prototype.appendVarIntBytes = function (value) {
    return value === nullBytes ? this.appendVarInt(NULL_LENGTH) : append.call(this, value);
  };
  return () => {
    Reader.prototype.readVarIntBytes = read;
    Writer.prototype.appendVarIntBytes = append;
  };
}

/** Writes and reads a record with a null key, an empty value, and a header "h" that is null. */
function keepsNulls({ Reader, createRecordsBatch, readRecordsBatch }: RecordCodec): boolean {
  const headers = new Map([[Buffer.from("h"), nullBytes]]);
  const { buffer } = createRecordsBatch([{ topic: "sample", key: nullBytes, value: Buffer.alloc(0), headers }]);
  // Lengths and counts are zigzag varints, in which 01 is -1 and 02 is 1.
  const expected = ["01", "00", "02", "0268", "01"].join("");
  if (!buffer.toString("hex").endsWith(expected)) return false;
  const [record] = readRecordsBatch(Reader.from(buffer)).records;
  return record?.key === nullBytes && record.value !== nullBytes && record.headers[0]?.[1] === nullBytes;
}
