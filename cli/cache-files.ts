// Files that only save time. Each starts with a stamp that says what it is good for.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";

/** Events of the process, around the reading or the making of V8's cache of a bundle. */
export const BEFORE_CACHING = "wirewrap:before-caching";
export const AFTER_CACHING = "wirewrap:after-caching";

/** Nothing if the user wants none, or has no home. */
export function userCacheFolder(): string | undefined {
  const { env, platform } = process;
  if (env.WIREWRAP_CACHE !== undefined) return env.WIREWRAP_CACHE || undefined;
  if (platform === "win32") return env.LOCALAPPDATA && `${env.LOCALAPPDATA}/wirewrap/cache`;
  if (env.XDG_CACHE_HOME) return `${env.XDG_CACHE_HOME}/wirewrap`;
  return env.HOME && `${env.HOME}/${platform === "darwin" ? "Library/Caches" : ".cache"}/wirewrap`;
}

/** V8 copies a cache that does not start at a multiple of eight bytes. */
const padded = (stamp: string): string => stamp.padEnd(8 * Math.ceil(stamp.length / 8));

/** The stamp is ASCII. */
export function readCache(path: string | undefined, stamp: string): Buffer | undefined {
  const head = padded(stamp);
  try {
    const cache = path ? readFileSync(path) : undefined;
    return cache?.toString("latin1", 0, head.length) === head ? cache.subarray(head.length) : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(path: string, stamp: string, content: Uint8Array): void {
  try {
    mkdirSync(path.slice(0, path.lastIndexOf("/")), { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([Buffer.from(padded(stamp)), content]));
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // A cache that cannot be written costs only time.
  }
}
