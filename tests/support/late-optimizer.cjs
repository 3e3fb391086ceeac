// Preloaded into the processes that tests start.
const { isMainThread } = require("node:worker_threads");

/** Node's own modules load slowly once any flag has changed, so a process first gets time to start its job's thread. */
const START_MS = 500;

if (!isMainThread) setTimeout(() => require("./only-hot-code.cjs"), START_MS).unref();
