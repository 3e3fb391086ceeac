import { cpSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { publish } from "./fixtures.js";
import { root } from "./processes.js";

export function writeProject(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) publish(join(folder, name), content);
}

/** Installs `@node-rs/crc32`, a real native add-on that the checkout has through its Kafka client. */
export function installAddOn(project: string): void {
  const kafka = realpathSync(join(root, "node_modules/@platformatic/kafka"));
  const scope = dirname(dirname(createRequire(join(kafka, "package.json")).resolve("@node-rs/crc32")));
  cpSync(scope, join(project, "node_modules/@node-rs"), { recursive: true, dereference: true });
}

/** Prints `CRC_OF_HELLO` once an executor has worked it out. It needs `installAddOn`. */
export const ADD_ON_JOB = `import { crc32 } from "@node-rs/crc32";
  import { defineJob } from "millrace";
  export default defineJob({ name: "add-on", batchInterval: 200 }, (ssc) => {
    ssc.queueStream([["hello"]]).map((text) => "crc " + crc32(text)).print();
  });`;
export const CRC_OF_HELLO = /^crc 907060870$/m;

/** As much of a Linux add-on as tells what it was built for. No Node can load it. */
export function addOnHeader({ machine = process.arch === "arm64" ? 183 : 62, abi = "" }): Buffer {
  const header = Buffer.alloc(64);
  header.write("\x7fELF\x02\x01", "latin1");
  header.writeUInt16LE(machine, 18);
  return Buffer.concat([header, Buffer.from(abi ? `node_register_module_v${abi}\0` : "napi_register_module_v1\0")]);
}
