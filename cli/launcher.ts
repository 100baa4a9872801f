// The `wirewrap` command. Compiling a bundle would take longer than most commands do, so V8's compiled form of it is kept.
// That serves only the Node that made it. The build makes one beside the bundle; any other Node, such as an editor's,
// makes its own in the user's cache folder the first time that it runs a command.
import { readFileSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { version } from "../package.json";
import { AFTER_CACHING, BEFORE_CACHING, readCache, userCacheFolder, writeCache } from "./cache-files";

type Bundle = (require: (name: string) => unknown, folder: string, module: { exports: unknown }) => void;

/** A server is often killed, so its cache is written once it has had time to do its usual work. */
const WARM_UP_MS = 10_000;
const { env, arch, versions } = process;

/** By name: the command's two parts, and the servers. */
const loaded = new Map<string, { exports: unknown }>();

function withUsualFlags<T>(work: () => T): T {
  const events: NodeJS.EventEmitter = process;
  events.emit(BEFORE_CACHING);
  const result = work();
  events.emit(AFTER_CACHING);
  return result;
}

function compile(name: string): Script {
  const filename = `${__dirname}/${name}.js`;
  const source = readFileSync(filename, "latin1");
  // V8 checks little more than the source's length, so a cache starts with the bundle's first line, which holds its hash.
  const engine = `${versions.v8}-${arch}`;
  const stamp = `${engine} ${source.slice(0, source.indexOf("\n") + 1)}`;
  const folder = userCacheFolder();
  // A cache holds only what has run, so each command has its own in the user's folder.
  const command = /^[a-z]{1,12}$/.exec(process.argv[2] ?? "")?.[0];
  const built = `${__dirname}/${name}.cache`;
  const own = folder && command && `${folder}/${name}-${command}-${engine}.cache`;
  const builtData = readCache(built, stamp);
  const cachedData = builtData ?? readCache(own, stamp);
  const script = withUsualFlags(() => new Script(source, { filename, cachedData }));
  const saveTo = (path: string): void => withUsualFlags(() => writeCache(path, stamp, script.createCachedData()));

  if (env.WIREWRAP_BUILD_CACHE) process.on("exit", () => saveTo(built));
  else if (own && !builtData && (!cachedData || script.cachedDataRejected)) {
    const save = (): void => {
      process.off("exit", saveAfterSuccess);
      saveTo(own);
    };
    const saveAfterSuccess = (status: number): void =>
      void (status === 0 && !process.argv.includes("--help") && save());
    process.on("exit", saveAfterSuccess);
    setTimeout(save, WARM_UP_MS).unref();
  }
  return script;
}

/** Stands in for the `require` of the bundles, which name each other as `./NAME.js`. */
function requireBundle(wanted: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- All else that they want is Node's own.
  if (!wanted.startsWith("./")) return require(wanted);
  const name = wanted.slice("./".length, -".js".length);
  let module = loaded.get(name);
  if (!module) {
    module = { exports: {} };
    loaded.set(name, module);
    (compile(name).runInThisContext() as Bundle)(requireBundle, __dirname, module);
  }
  return module.exports;
}

if (process.argv.length === 3 && process.argv[2] === "--version") writeFileSync(1, `${version}\n`);
else requireBundle("./cli.js");
