// The `wirewrap` command. Compiling a bundle would take longer than most commands do, so V8's compiled form of it is kept.
// That serves only the Node that made it. The build makes one beside the bundle; any other Node, such as an editor's,
// makes its own in the user's cache folder the first time that it runs a command.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { version } from "../package.json";

type Bundle = (require: (name: string) => unknown, folder: string, module: { exports: unknown }) => void;

/** A server is often killed, so its cache is written once it has had time to do its usual work. */
const WARM_UP_MS = 10_000;
const { env, platform, arch, versions } = process;

/** Nothing if the user wants none, or has no home. */
function userCacheFolder(): string | undefined {
  if (env.WIREWRAP_CACHE !== undefined) return env.WIREWRAP_CACHE || undefined;
  if (platform === "win32") return env.LOCALAPPDATA && `${env.LOCALAPPDATA}/wirewrap/cache`;
  if (env.XDG_CACHE_HOME) return `${env.XDG_CACHE_HOME}/wirewrap`;
  return env.HOME && `${env.HOME}/${platform === "darwin" ? "Library/Caches" : ".cache"}/wirewrap`;
}

function readCache(path: string | undefined, stamp: string): Buffer | undefined {
  try {
    const cache = path ? readFileSync(path) : undefined;
    return cache?.toString("latin1", 0, stamp.length) === stamp ? cache.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(path: string, stamp: string, script: Script): void {
  try {
    mkdirSync(path.slice(0, path.lastIndexOf("/")), { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([Buffer.from(stamp), script.createCachedData()]));
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // A cache that cannot be written costs only time.
  }
}

function load(name: string): unknown {
  const filename = `${__dirname}/${name}.js`;
  const source = readFileSync(filename, "latin1");
  // V8 checks little more than the source's length, so a cache starts with the bundle's first line, which holds its hash.
  const engine = `${versions.v8}-${arch}`;
  const stamp = `${engine} ${source.slice(0, source.indexOf("\n") + 1)}`;
  const folder = userCacheFolder();
  // A cache holds only what has run, so each command has its own.
  const command = /^[a-z]{1,12}$/.exec(process.argv[2] ?? "")?.[0];
  // The build makes only two: a small one for `asm`, which is the shortest command, and one for the others.
  const built = `${__dirname}/${name}${command === "asm" ? "-asm" : ""}.cache`;
  const own = folder && command && `${folder}/${name}-${command}-${engine}.cache`;
  const builtData = readCache(built, stamp);
  const cachedData = builtData ?? readCache(own, stamp);
  const script = new Script(source, { filename, cachedData });

  if (env.WIREWRAP_BUILD_CACHE) process.on("exit", () => writeCache(built, stamp, script));
  else if (own && !builtData && (!cachedData || script.cachedDataRejected)) {
    const save = (): void => {
      process.off("exit", saveAfterSuccess);
      writeCache(own, stamp, script);
    };
    const saveAfterSuccess = (status: number): void =>
      void (status === 0 && !process.argv.includes("--help") && save());
    process.on("exit", saveAfterSuccess);
    setTimeout(save, WARM_UP_MS).unref();
  }

  const module = { exports: {} };
  const requireBundle = (wanted: string): unknown => {
    const server = /^\.\/(lsp|dap)\.js$/.exec(wanted)?.[1];
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- It stands in for the bundle's `require`.
    return server ? load(server) : require(wanted);
  };
  (script.runInThisContext() as Bundle)(requireBundle, __dirname, module);
  return module.exports;
}

if (process.argv.length === 3 && process.argv[2] === "--version") writeFileSync(1, `${version}\n`);
else load("cli");
