import { makeGenericClientConstructor, type MethodDefinition } from "@grpc/grpc-js";
import protobuf, { type INamespace, type Method } from "protobufjs/light.js";
import type { ProtoGrpcType as ApplicationProto } from "./generated/application.js";
import type { ProtoGrpcType as ControlProto } from "./generated/control.js";
import { descriptor } from "./generated/descriptor.js";
import type { ProtoGrpcType as ExecutorProto } from "./generated/executor.js";
import type { ProtoGrpcType as HealthProto } from "./generated/health.js";
import type { ProtoGrpcType as MonitorProto } from "./generated/monitor.js";
import type { ProtoGrpcType as ShuffleProto } from "./generated/shuffle.js";

/** Raised whenever the `.proto` files, the messages of a job or the layout of a parcel change incompatibly. */
export const PROTOCOL_VERSION = 3;

type Packages = ControlProto & ExecutorProto & HealthProto & MonitorProto & ShuffleProto;
type Services = Pick<Packages["millrace"], "Control" | "Driver" | "Monitor" | "Shuffle">;

/** These must match the options that the types are generated with. */
const DECODING = { longs: Number, enums: String, defaults: true, oneofs: true };

// The contract is loaded from a descriptor that the build made. Using proto-loader here would parse the `.proto` files
// at the start of every process, which is slow.
const root = protobuf.Root.fromJSON(JSON.parse(descriptor) as INamespace);

function definitionOf(service: string, method: Method): MethodDefinition<object, object> {
  const request = method.parent!.lookupType(method.requestType);
  const response = method.parent!.lookupType(method.responseType);
  return {
    path: `/${service}/${method.name}`,
    originalName: method.name[0]!.toLowerCase() + method.name.slice(1),
    requestStream: method.requestStream === true,
    responseStream: method.responseStream === true,
    requestSerialize: (message) => request.encode(request.fromObject(message)).finish() as Buffer,
    requestDeserialize: (bytes) => request.toObject(request.decode(bytes), DECODING),
    responseSerialize: (message) => response.encode(response.fromObject(message)).finish() as Buffer,
    responseDeserialize: (bytes) => response.toObject(response.decode(bytes), DECODING),
  };
}

function clientOf(service: string): unknown {
  const methods = root
    .lookupService(service)
    .methodsArray.map((method) => [method.name, definitionOf(service, method)]);
  return makeGenericClientConstructor(
    Object.fromEntries(methods) as Record<string, MethodDefinition<object, object>>,
    service,
  );
}

export const services = {
  Control: clientOf("millrace.Control"),
  Driver: clientOf("millrace.Driver"),
  Monitor: clientOf("millrace.Monitor"),
  Shuffle: clientOf("millrace.Shuffle"),
} as Services;

/** The service for applications, to which `PROTOCOL_VERSION` does not apply. */
export const Application = clientOf(
  "millrace.application.Application",
) as ApplicationProto["millrace"]["application"]["Application"];

export const Health = clientOf("grpc.health.v1.Health") as Packages["grpc"]["health"]["v1"]["Health"];
