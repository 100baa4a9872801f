// Inside `core` a path has forward slashes and a lower-case drive letter, so that equal files have equal paths.
// It starts with `/`, a drive, a network share, or for an editor's virtual file system with `scheme://authority/`.

const ROOT = /^(?:[a-z]:\/|(?:[a-z][\w+.-]+:\/\/[^/]*|\/\/[^/]+(\/[^/]+))(?:\/|$)|\/)/i;

/** With a slash at its end; empty for a relative path. `path` has forward slashes. */
export function rootOf(path: string): string {
  const [root, share = ""] = ROOT.exec(path) ?? [];
  if (!root) return "";
  const bare = root.endsWith("/") && !/^[^/]+\/\/$/.test(root) ? root.slice(0, -1) : root;
  return `${bare.slice(0, bare.length - share.length).toLowerCase()}${share}/`;
}

/** A path from `/` that has no empty part, none that starts with a dot, and no backslash. Most are so. */
const PLAIN = /^(?:\/[^/\\.][^/\\]*)+$/;

export function normalizePath(path: string): string {
  if (PLAIN.test(path)) return path;
  const slashed = path.replaceAll("\\", "/");
  const root = rootOf(slashed);
  const parts: string[] = [];
  for (const part of slashed.slice(root.length).split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== "." && !(part === ".." && root)) parts.push(part);
  }
  return root + parts.join("/") || ".";
}

export const isAbsolute = (path: string): boolean => ROOT.test(path.replaceAll("\\", "/"));

/** A path that starts with one slash stays on the folder's drive, share or file system. */
export function resolvePath(folder: string, path: string): string {
  if (/^[\\/](?![\\/])/.test(path)) return normalizePath(rootOf(folder).slice(0, -1) + path);
  return normalizePath(isAbsolute(path) ? path : `${folder.replace(/\/$/, "")}/${path}`);
}

/** The folder that holds `path`. A root is its own folder. */
export const folderOf = (path: string): string =>
  PLAIN.test(path) ? path.slice(0, path.lastIndexOf("/") || 1) : normalizePath(`${path.replace(/\/$/, "")}/..`);

export const nameOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** With its dot and in lower case; empty if there is none. */
export const extensionOf = (path: string): string => /(?<=[^/])\.[^./]*$/.exec(path)?.[0].toLowerCase() ?? "";

export const stemOf = (path: string): string => nameOf(path.slice(0, path.length - extensionOf(path).length));

export const isInside = (folder: string, path: string): boolean =>
  path === folder || path.startsWith(folder.endsWith("/") ? folder : `${folder}/`);

/** The path as a person in `folder` would write it. */
export const shortenPath = (folder: string, path: string): string =>
  path !== folder && isInside(folder, path) ? path.slice(folder.length).replace(/^\//, "") : path;

/** Like `shortenPath`, but it climbs out of `folder` with `..` if need be. */
export function relativePath(folder: string, path: string): string {
  let common = folder;
  const climb: string[] = [];
  for (; !isInside(common, path) && folderOf(common) !== common; common = folderOf(common)) climb.push("..");
  if (!isInside(common, path)) return path;
  const descent = path === common ? [] : [shortenPath(common, path)];
  return [...climb, ...descent].join("/") || ".";
}
