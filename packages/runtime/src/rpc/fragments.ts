import { asBuffer, joinBytes } from "@millrace/codec";
import { limits } from "@millrace/shared";

export interface Piece {
  readonly data: Buffer;
  readonly last: boolean;
}

/** Cuts a message of any size into pieces that fit a gRPC message. */
export function toPieces(message: Uint8Array): Piece[] {
  const count = Math.max(1, Math.ceil(message.length / limits.fragmentBytes));
  return Array.from({ length: count }, (_, index) => ({
    data: asBuffer(message).subarray(index * limits.fragmentBytes, (index + 1) * limits.fragmentBytes),
    last: index === count - 1,
  }));
}

/** Joins the pieces that arrive on one stream into whole messages. */
export class Reassembler {
  private parts: Buffer[] = [];

  /** Returns the whole message once its last piece is added, in a buffer that can be transferred to another thread. */
  add({ data, last }: Piece): Buffer<ArrayBuffer> | undefined {
    this.parts.push(data);
    return last ? joinBytes(this.parts.splice(0)) : undefined;
  }
}
