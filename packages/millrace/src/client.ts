// All that is exported here is kept for good.
export type { JobHandle, SendOptions, StateHandle } from "@millrace/client";
export { connect, type Client, type ConnectOptions, type JobSummary } from "@millrace/client/connect";
