import { headSizes, layoutOf, type TableLayout, type TableOptions } from "../csv/table-layout.js";
import type { Encoding } from "../text/encoding.js";
import type { FileText } from "./file-text.js";

/** A CSV file's layout, from no more than its first `mostBytes` of text. */
export async function readLayout(
  text: FileText,
  encoding: Encoding,
  options: TableOptions,
  mostBytes = Infinity,
): Promise<TableLayout> {
  for (let step = 0; ; step++) {
    const wanted = headSizes[step]!;
    const layout = layoutOf(await text.read(0, Math.min(wanted, mostBytes)), wanted, encoding, options);
    if (layout) return layout;
  }
}
