import type { Sources } from "../../core/program/sources";
import { decodeText } from "../../core/text/decode";
import type { Files } from "../../core/text/files";
import { resolvePath } from "../../core/text/paths";
import { SourceFile } from "../../core/text/source-file";

export type Tree = Record<string, string | Uint8Array>;

/** Files that exist only in the test. Relative names are in `/project`. */
export function memoryFiles(tree: Tree): Files {
  const contents = new Map(
    Object.entries(tree).map(([name, content]) => [
      resolvePath("/project", name),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    ]),
  );
  const texts = new Map([...contents].map(([path, bytes]) => [path, new SourceFile(path, decodeText(bytes))]));
  return {
    readBytes: (path) => contents.get(path),
    readText: (path) => texts.get(path),
    list(folder) {
      const prefix = folder.replace(/\/?$/, "/");
      const inside = [...contents.keys()].filter((path) => path.startsWith(prefix));
      return [...new Set(inside.map((path) => path.slice(prefix.length).replace(/\/.*/, "/")))];
    },
  };
}

/** A program whose entry is the first file of the tree. */
export function sourcesOf(tree: Tree, more: Partial<Sources> = {}): Sources {
  const files = memoryFiles(tree);
  const entries = [files.readText(resolvePath("/project", Object.keys(tree)[0]))!];
  return { entries, files, includeFolders: [], defines: new Map(), workingFolder: "/project", ...more };
}
