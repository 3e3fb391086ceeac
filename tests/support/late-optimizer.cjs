// Preloaded into the processes that tests start. Most live for a few seconds, and would spend a fifth of their CPU time
// on optimizing code that they hardly run again. With these flags V8 still optimizes, but only code that is really hot.
const { setFlagsFromString } = require("node:v8");
const { isMainThread } = require("node:worker_threads");

/** Node's own modules load slowly once any flag has changed, so a process first gets time to start its job's thread. */
const START_MS = 500;

function optimizeLater() {
  setFlagsFromString("--ticks-before-optimization=100");
  setFlagsFromString("--max-bytecode-size-for-early-opt=0");
}

if (!isMainThread) setTimeout(optimizeLater, START_MS).unref();
