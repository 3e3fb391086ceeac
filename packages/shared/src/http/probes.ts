/** The paths that every process serves without a token, so that an orchestrator can check on it. */
export const PROBE_PATHS = { alive: "/healthz", ready: "/readyz" } as const;
