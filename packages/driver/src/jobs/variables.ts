import type { ValueCodec } from "@millrace/codec";
import { operatorFailure, type VariableCell } from "@millrace/shared";
import { variableField } from "./manifest-fields.js";

/** A job's driver variables. Each attempt decodes them from the last commit, so a failed attempt leaves no trace. */
export class Variables {
  constructor(
    private readonly cells: readonly VariableCell[],
    private readonly codec: ValueCodec,
    private readonly fields: ReadonlyMap<string, string>,
  ) {}

  /** Gives each variable its committed value, and lets user code read and change it until `close`. */
  open(): void {
    for (const cell of this.cells) {
      const stored = this.fields.get(variableField(cell.name));
      cell.value = this.codec.decode(
        stored === undefined ? this.encode(cell, cell.initial) : Buffer.from(stored, "base64"),
      );
      cell.open = true;
    }
  }

  close(): void {
    for (const cell of this.cells) cell.open = false;
  }

  /** The fields that a commit must write. */
  changes(): [string, string][] {
    return this.cells
      .map((cell): [string, string] => [variableField(cell.name), this.encode(cell, cell.value).toString("base64")])
      .filter(([field, text]) => this.fields.get(field) !== text);
  }

  private encode(cell: VariableCell, value: unknown): Buffer {
    try {
      return this.codec.encode(value);
    } catch (error) {
      throw operatorFailure(cell, error, `the value of "${cell.name}"`);
    }
  }
}
