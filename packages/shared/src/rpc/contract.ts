import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { loadPackageDefinition } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import type { ProtoGrpcType as ControlProto } from "./generated/control.js";
import type { ProtoGrpcType as ExecutorProto } from "./generated/executor.js";
import type { ProtoGrpcType as HealthProto } from "./generated/health.js";
import type { ProtoGrpcType as MonitorProto } from "./generated/monitor.js";
import type { ProtoGrpcType as ShuffleProto } from "./generated/shuffle.js";

/** Raised whenever the `.proto` files, the messages of a job or the layout of a parcel change incompatibly. */
export const PROTOCOL_VERSION = 1;

type Packages = ControlProto & ExecutorProto & HealthProto & MonitorProto & ShuffleProto;

const FILES = ["control", "executor", "monitor", "shuffle"].map((name) => `millrace/${name}.proto`);

/** `proto/` is beside `dist/`, and further up from the source. */
function protoFolder(): string {
  const candidates = ["../proto/", "../../../../proto/"].map((path) => fileURLToPath(new URL(path, import.meta.url)));
  return candidates.find((folder) => existsSync(`${folder}millrace/common.proto`)) ?? candidates[0]!;
}

/** The options must match those that the types are generated with. */
const definition = loadSync([...FILES, "grpc/health/v1/health.proto"], {
  includeDirs: [protoFolder()],
  longs: Number,
  enums: String,
  defaults: true,
  oneofs: true,
});

const packages = loadPackageDefinition(definition) as unknown as Packages;

export const services = packages.millrace;
export const { Health } = packages.grpc.health.v1;
