// Preloaded into the processes that tests start, and so into their threads too. A test run starts hundreds of
// them, and each would otherwise find and compile the same few hundred CommonJS files of gRPC, ioredis and pino.
// The first to load a file stores V8's code for it, and where its `require` calls led. Millrace's own code is not cached.
const { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const paths = require("node:path");
const { cachedDataVersionTag } = require("node:v8");
const { Script } = require("node:vm");

/** pnpm puts a package's version in its path, so a file below this folder never changes. */
const LIBRARIES = paths.join(__dirname, "../../node_modules/.pnpm/");
/** Where a file's `require` calls lead can change with any install, so each install has a cache of its own. */
const installedAt = statSync(paths.join(LIBRARIES, "lock.yaml")).mtimeMs;
const folder = paths.join(__dirname, `../../node_modules/.cache/test-libraries/${installedAt}`);

const loadUncached = Module._extensions[".js"];
const resolveUncached = Module._resolveFilename;
/** For each cached module, the file that each of its `require` calls means. */
const importsOf = new WeakMap();

Module._resolveFilename = (request, parent, isMain, options) => {
  const imports = options ? undefined : importsOf.get(parent);
  if (!imports) return resolveUncached.call(Module, request, parent, isMain, options);
  return (imports[request] ??= resolveUncached.call(Module, request, parent, isMain));
};

Module._extensions[".js"] = (module, file) => {
  if (!file.startsWith(LIBRARIES)) return loadUncached(module, file);
  // V8 refuses code from another version of itself, or that was made under other flags.
  const entryFile = `${folder}/${cachedDataVersionTag()}-${file.slice(LIBRARIES.length).replaceAll("/", "+")}`;
  const entry = readEntry(entryFile);
  const source = readFileSync(file, "utf8");
  const script = compile(source, file, entry?.code);
  if (!script) return loadUncached(module, file);

  const imports = Object.assign(Object.create(null), entry?.imports);
  importsOf.set(module, imports);
  const require = Object.assign((request) => module.require(request), {
    resolve: (request, options) => Module._resolveFilename(request, module, false, options),
    cache: Module._cache,
    extensions: Module._extensions,
    main: process.mainModule,
  });
  script.runInThisContext().call(module.exports, module.exports, require, module, file, paths.dirname(file));
  if (!entry) writeEntry(entryFile, imports, script.createCachedData());
};

/** Gives nothing for a file that only Node's own loader can run: an ES module, or one that may import one. */
function compile(source, filename, cachedData) {
  if (!cachedData && /^(?!\s*(\/?\*|\/\/)).*\bimport\(/m.test(source)) return undefined;
  try {
    return new Script(Module.wrap(source), { filename, cachedData });
  } catch {
    return undefined;
  }
}

/** An entry is a line of JSON with the imports, and then the code. */
function readEntry(entryFile) {
  try {
    const bytes = readFileSync(entryFile);
    const lineEnd = bytes.indexOf("\n");
    return { imports: JSON.parse(bytes.toString("utf8", 0, lineEnd)), code: bytes.subarray(lineEnd + 1) };
  } catch {
    return undefined;
  }
}

/** The entry appears whole or not at all, since tests kill processes at any moment. */
function writeEntry(entryFile, imports, code) {
  const draft = paths.join(folder, `draft-${Math.random()}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(draft, Buffer.concat([Buffer.from(`${JSON.stringify(imports)}\n`), code]));
  renameSync(draft, entryFile);
}
