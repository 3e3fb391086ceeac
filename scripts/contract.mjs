// Writes the gRPC contract as TypeScript: its types, and its messages in a form that loads without a parser.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import protobuf from "protobufjs";

const protos = join(import.meta.dirname, "../proto");
const generated = join(import.meta.dirname, "../packages/runtime/src/rpc/generated");
const files = ["application", "control", "executor", "monitor", "shuffle"].map((name) => `millrace/${name}.proto`);
files.push("grpc/health/v1/health.proto");

rmSync(generated, { recursive: true, force: true });

const generator = createRequire(import.meta.url).resolve("@grpc/proto-loader/build/bin/proto-loader-gen-types.js");
// These must match the options in contract.ts.
const decoding = ["--longs=Number", "--enums=String", "--defaults", "--oneofs"];
const output = ["--grpcLib=@grpc/grpc-js", "--importFileExtension=.js", "-O", generated];
execFileSync(process.execPath, [generator, ...decoding, ...output, "-I", protos, "--", ...files], { stdio: "inherit" });

const root = new protobuf.Root();
root.resolvePath = (_, file) => join(protos, file);
const text = JSON.stringify(root.loadSync(files).toJSON());
writeFileSync(join(generated, "descriptor.ts"), `export const descriptor: string = ${JSON.stringify(text)};\n`);
