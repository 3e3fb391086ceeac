import { status, type Server } from "@grpc/grpc-js";
import { Health } from "./contract.js";
import type { HealthHandlers } from "./generated/grpc/health/v1/Health.js";

/** Says why the process cannot do its work now, or gives `undefined` if it can. */
export type Readiness = () => string | undefined;

const WATCH_MS = 250;

/**
 * Adds gRPC's standard health service. The service name "" is a liveness check, and is always SERVING. Each of `names`
 * is a readiness check, and is SERVING only while `whyNotReady` returns nothing.
 */
export function addHealthService(server: Server, names: readonly string[], whyNotReady: Readiness): void {
  const statusOf = (name: string): "SERVING" | "NOT_SERVING" | "SERVICE_UNKNOWN" => {
    if (name === "") return "SERVING";
    if (!names.includes(name)) return "SERVICE_UNKNOWN";
    return whyNotReady() === undefined ? "SERVING" : "NOT_SERVING";
  };
  const handlers: HealthHandlers = {
    Check({ request }, reply) {
      const found = statusOf(request.service);
      if (found !== "SERVICE_UNKNOWN") return reply(null, { status: found });
      reply({ code: status.NOT_FOUND, details: `The services here are "" and ${names.join(", ")}.` });
    },
    Watch(call) {
      let sent: string | undefined;
      const update = (): void => {
        const found = statusOf(call.request.service);
        if (found !== sent) call.write({ status: (sent = found) });
      };
      const timer = setInterval(update, WATCH_MS).unref();
      call.on("cancelled", () => clearInterval(timer));
      update();
    },
  };
  server.addService(Health.service, handlers);
}
