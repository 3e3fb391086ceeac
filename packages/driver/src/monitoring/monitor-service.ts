import { unary, type MonitorHandlers } from "@millrace/runtime/rpc";
import type { Monitor } from "./monitor.js";

export function monitorService(monitor: Monitor, dashboardLink: () => string | undefined): MonitorHandlers {
  return {
    DescribeJob: unary(async ({ name }) => ({ json: JSON.stringify(await monitor.job(name)) })),
    ReadLog: unary(({ job, cursor, fromStart }) => monitor.log(job, cursor, fromStart ? "start" : "oldest")),
    Examine: unary(async () => ({ findings: await monitor.examine() })),
    LinkToDashboard: unary(() => {
      monitor.leader();
      return { url: dashboardLink() ?? "" };
    }),
  };
}
