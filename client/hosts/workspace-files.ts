// A worker's files, read and written through the editor, whatever their scheme.
import * as vscode from "vscode";
import { LIMITS } from "../../core/limits";
import type { FileToWrite } from "../../core/project/build-plan";
import { folderOf, isInside, rootOf } from "../../core/text/paths";
import { isVirtual } from "../../protocol/uris";
import type { Fetched, Wanted } from "../../worker/messages";
import { messageOf } from "../failures";
import { uriOf, workspacePaths } from "../places";

/** Each may be a request to a web server. */
const READS_AT_ONCE = 16;

const { fs } = vscode.workspace;

const isAbsence = (error: unknown): boolean =>
  error instanceof vscode.FileSystemError && ["FileNotFound", "FileNotADirectory"].includes(error.code);

export const statOf = async (path: string): Promise<vscode.FileStat | undefined> =>
  fs.stat(uriOf(path)).then(undefined, (error: unknown) => (isAbsence(error) ? undefined : Promise.reject(error)));

/** Whether the way from `top` down to `path` leads through a link. The editor does not tell where one leads. */
export async function isBehindLink(top: string, path: string): Promise<boolean> {
  if (path === top || !isInside(top, path)) return false;
  const type = (await statOf(path))?.type ?? 0;
  return (type & vscode.FileType.SymbolicLink) !== 0 || isBehindLink(top, folderOf(path));
}

async function fetchOne({ path, isFolder }: Wanted): Promise<Fetched> {
  const folders = workspacePaths();
  // The editor would also read web addresses and its own settings, which no include may name.
  if (isVirtual(path) && !folders.some((folder) => rootOf(folder) === rootOf(path))) return {};
  const top = folders.find((folder) => isInside(folder, path));
  try {
    if (!vscode.workspace.isTrusted && top && (await isBehindLink(top, path)))
      return { refusal: `${path} lies behind a link; trust the workspace to read it` };
    if (isFolder) {
      const entries = await fs.readDirectory(uriOf(path));
      return { names: entries.map(([name, type]) => (type & vscode.FileType.Directory ? `${name}/` : name)) };
    }
    const { type, size } = await fs.stat(uriOf(path));
    if (!(type & vscode.FileType.File)) return { refusal: `${path} is not a file` };
    if (size > LIMITS.fileBytes) return { refusal: `${path} is larger than ${LIMITS.fileBytes / 2 ** 20} MiB` };
    // A copy, since the bytes may be a view of a larger buffer, all of which would be sent.
    return { bytes: new Uint8Array(await fs.readFile(uriOf(path))) };
  } catch (error) {
    // The search for a project file climbs out of the workspace, where a file system may refuse in any way.
    return isAbsence(error) || isFolder || !top ? {} : { refusal: `cannot read ${path} (${messageOf(error)})` };
  }
}

/** Never fails. The editor shows the progress only if it takes a while. */
export async function fetchFiles(wanted: readonly Wanted[]): Promise<Fetched[]> {
  const fetched: Fetched[] = [];
  const queue = wanted.entries();
  const read = async (): Promise<void> => {
    for (const [index, each] of queue) fetched[index] = await fetchOne(each);
  };
  await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: "Wirewrap: reading files" }, () =>
    Promise.all(Array.from({ length: READS_AT_ONCE }, read)),
  );
  return fetched;
}

export async function writeFiles(savings: readonly FileToWrite[]): Promise<void> {
  for (const { path, content } of savings) {
    try {
      await fs.writeFile(uriOf(path), typeof content === "string" ? new TextEncoder().encode(content) : content);
    } catch (error) {
      throw new Error(`cannot write ${path} (${messageOf(error)})`, { cause: error });
    }
  }
}
