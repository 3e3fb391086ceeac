// Most processes of a test run live for a few seconds, and would spend a fifth of their CPU time on optimizing code
// that they hardly run again. With these flags V8 still optimizes, but only code that is really hot.
const { setFlagsFromString } = require("node:v8");

// Later versions of V8 do not have these flags, and would say so on standard error.
if (process.versions.v8.startsWith("11.")) {
  setFlagsFromString("--ticks-before-optimization=100");
  setFlagsFromString("--max-bytecode-size-for-early-opt=0");
}
