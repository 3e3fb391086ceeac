// The stored form of changes. The driver only copies what the server sent, and executors make records of it.
import { promisify } from "node:util";
import { deflateRaw, inflateRawSync } from "node:zlib";
import type { Types, ValueType } from "../catalog.js";

/** A table's columns at the time of a change. */
export interface Shape<Type = number> {
  readonly table: string;
  readonly columns: readonly { readonly name: string; readonly type: Type }[];
}

/** `S` holds lines of `COPY`. The others are `pgoutput`'s messages of those letters, from after the table's id. */
export type Letter = "S" | "I" | "U" | "D" | "T";

export interface Frame<Type> {
  readonly letter: Letter;
  readonly shape: Shape<Type>;
  readonly time: number;
  readonly body: Buffer;
}

/** The letter, the number of the shape, the time and the length of the body. */
const FRAME_HEAD_BYTES = 1 + 4 + 8 + 4;
const FIRST_BYTES = 16 * 1024;
const deflate = promisify(deflateRaw);

/** A block is deflated as a whole. It holds the length of its shapes, the shapes as JSON, and then its frames. */
export class BlockBuilder {
  bytes = 0;
  private buffer = Buffer.allocUnsafe(FIRST_BYTES);
  private readonly shapes = new Map<Shape, number>();

  /** Copies the body. */
  add({ letter, shape, time, body }: Frame<number>): void {
    const end = this.bytes + FRAME_HEAD_BYTES + body.length;
    if (end > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer.subarray(0, this.bytes)], Math.max(end, 2 * this.buffer.length));
    if (!this.shapes.has(shape)) this.shapes.set(shape, this.shapes.size);
    let at = this.buffer.writeUInt8(letter.charCodeAt(0), this.bytes);
    at = this.buffer.writeUInt32BE(this.shapes.get(shape)!, at);
    at = this.buffer.writeDoubleBE(time, at);
    body.copy(this.buffer, this.buffer.writeUInt32BE(body.length, at));
    this.bytes = end;
  }

  get typeIds(): number[] {
    return [...this.shapes.keys()].flatMap(({ columns }) => columns.map(({ type }) => type));
  }

  /** `types` must have learnt `typeIds`. */
  finish(types: Types): Promise<Buffer> {
    const shapes = [...this.shapes.keys()].map(({ table, columns }): Shape<ValueType> => ({
      table,
      columns: columns.map((column) => ({ ...column, type: types.get(column.type) })),
    }));
    const [length, head] = [Buffer.alloc(4), Buffer.from(JSON.stringify(shapes))];
    length.writeUInt32BE(head.length);
    return deflate(Buffer.concat([length, head, this.buffer.subarray(0, this.bytes)]), { level: 1 });
  }
}

/** `prepare` is called once for each column. */
export function* framesOf<Type>(block: Uint8Array, prepare: (type: ValueType) => Type): Generator<Frame<Type>> {
  const bytes = inflateRawSync(block);
  let at = 4 + bytes.readUInt32BE(0);
  const shapes = (JSON.parse(bytes.toString("utf8", 4, at)) as Shape<ValueType>[]).map(({ table, columns }) => ({
    table,
    columns: columns.map((column) => ({ ...column, type: prepare(column.type) })),
  }));
  while (at < bytes.length) {
    const end = at + FRAME_HEAD_BYTES + bytes.readUInt32BE(at + 13);
    yield {
      letter: String.fromCharCode(bytes[at]!) as Letter,
      shape: shapes[bytes.readUInt32BE(at + 1)]!,
      time: bytes.readDoubleBE(at + 5),
      body: bytes.subarray(at + FRAME_HEAD_BYTES, end),
    };
    at = end;
  }
}
