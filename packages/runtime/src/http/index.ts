export * from "./reply.js";
export * from "./server.js";
