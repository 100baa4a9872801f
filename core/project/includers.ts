// Finds the programs that a file is part of, with no configuration and without assembling anything.
import { InputError } from "../text/diagnostic";
import { type Files, identityOf, isSameFile } from "../text/files";
import { lineSearch } from "../text/line-search";
import { extensionOf, folderOf, isInside, resolvePath } from "../text/paths";
import type { SourceFile } from "../text/source-file";
import { findProjectFile } from "./project-file";

export const SOURCE_EXTENSIONS = [".asm", ".s", ".inc"];
const findIncludes = lineSearch(
  /include|import/i,
  /^[ \t]*(?:\w+:[ \t]*)?[#.]?(?:include|import)\b[ \t]*(?:["<]([^">]+)|([^\s;]+))/i,
);
/** The search goes outwards, and gives up after this many names. */
const MOST_NAMES = 20_000;
const LEVELS_ABOVE_A_LONE_FILE = 2;

/** What a source seems to include, as written. Conditionals are not looked at. */
export const includedNames = (file: SourceFile): string[] => findIncludes(file).map((match) => match[1] ?? match[2]);

export const mayBeSource = (path: string): boolean => SOURCE_EXTENSIONS.includes(extensionOf(path));

/**
 * The sources that include `path`, directly or not, and that nothing includes: those that the project file lists
 * first, then the nearest. Empty if the file is a program of its own. `top` is the workspace's folder, if there is one.
 */
export function findIncluders(files: Files, path: string, top?: string): SourceFile[] {
  const project = findProjectFile(files, folderOf(path));
  const listed = new Set(project?.entries.flat().map(({ text }) => text));
  if ([...listed].some((each) => isSameFile(files, each, path))) return [];
  const boundary = top !== undefined && isInside(top, path) ? top : project?.folder;
  const nearby = pathsAround(files, folderOf(path), boundary).filter(
    (each) => mayBeSource(each) || (extensionOf(each) !== "" && extensionOf(each) === extensionOf(path)),
  );
  const sources = [...new Set([...listed, ...nearby].flatMap((each) => readIfPossible(files, each) ?? []))];
  const includeFolders = project?.include.map(({ text }) => text) ?? [];

  const reached = new Set([path]);
  const inner = new Set([path]);
  for (const each of reached) {
    if (listed.has(each)) continue;
    for (const source of sources) {
      if (source.path === each || source.path === path || !includes(files, source, each, includeFolders)) continue;
      inner.add(each);
      reached.add(source.path);
    }
  }
  return sources.filter((source) => reached.has(source.path) && !inner.has(source.path));
}

/** Letter case is ignored, as the assembler does at a pinch. A leading `/` may mean any folder above. */
function includes(files: Files, source: SourceFile, path: string, includeFolders: readonly string[]): boolean {
  const wanted = path.toLowerCase();
  return includedNames(source).some((written) => {
    const name = written.toLowerCase().replaceAll("\\", "/");
    if (!wanted.endsWith(name.slice(name.lastIndexOf("/") + 1))) return false;
    if (name.startsWith("/")) return wanted.endsWith(name);
    return [folderOf(source.path), ...includeFolders]
      .map((folder) => resolvePath(folder, written))
      .some((each) => each.toLowerCase() === wanted || isSameFile(files, each, path));
  });
}

/** Nearest first. Without a boundary, the folders above are looked into but not searched through. */
export function pathsAround(files: Files, start: string, boundary: string | undefined): string[] {
  const paths: string[] = [];
  const visited = new Set<string>();
  const searched = new Set<string>();
  let budget = MOST_NAMES;
  for (let ring = start, level = 0; !visited.has(ring); ring = folderOf(ring), level++) {
    const pending = [ring];
    for (const folder of pending) {
      if (budget <= 0) return paths;
      // A link may lead to a folder that has been searched, or back into this one.
      const identity = identityOf(files, folder);
      if (searched.has(identity)) continue;
      searched.add(identity);
      visited.add(folder);
      for (const name of files.list(folder).toSorted()) {
        budget--;
        if (name.startsWith(".") || name === "node_modules/") continue;
        const path = resolvePath(folder, name);
        if (!name.endsWith("/")) paths.push(path);
        else if (!visited.has(path) && (boundary !== undefined || level === 0)) pending.push(path);
      }
    }
    if (boundary === undefined ? level === LEVELS_ABOVE_A_LONE_FILE : ring === boundary) break;
  }
  return paths;
}

/** For files that nobody asked for by name, so that one which cannot be read is no error. */
export function readIfPossible(files: Files, path: string): SourceFile | undefined {
  try {
    return files.readText(path);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
