import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

/** Ends the append-only file in a stopped Redis's data folder with half a transaction, which sets the key `torn`. */
export function tearLastWrite(data: string): void {
  const folder = join(data, "appendonlydir");
  const file = readdirSync(folder).findLast((name) => name.endsWith(".incr.aof"))!;
  appendFileSync(join(folder, file), "*1\r\n$5\r\nMULTI\r\n*3\r\n$3\r\nSET\r\n$4\r\ntorn\r\n$1\r\n1\r\n*1\r\n$4\r\nEX");
}
