import {
  chmodSync,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { type BuildPlan, type FileToWrite, leavesProject, overwritesInput } from "../core/project/build-plan";
import { checkOutputName } from "../core/project/outputs";
import { InputError } from "../core/text/diagnostic";
import { folderOf, isInside, nameOf, resolvePath, shortenPath } from "../core/text/paths";
import { codeOf, identityOnDisk, realPath } from "./disk";

const MOST_LINKS = 40;

/** The file that writing to a path changes. Unlike `realPath`, this follows a link to a file that does not exist yet. */
export function destinationOf(given: string): string {
  let path = given;
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = realPath(folderOf(path));
    path = resolvePath(folder, nameOf(path));
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
    path = resolvePath(folder, readlinkSync(path));
  }
  throw new InputError(`cannot write ${given}: its links lead in a circle`);
}

function replace(temporary: string, path: string): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing) chmodSync(temporary, existing.mode);
  if (!existing || existing.nlink === 1) return renameSync(temporary, path);
  // Renaming would leave the file's other names with the old contents.
  copyFileSync(temporary, path);
  rmSync(temporary);
}

/** Writes all files or none: each goes to a temporary name first. None may be one of the `inputs`. */
export function saveAll(savings: readonly FileToWrite[], inputs: readonly string[]): void {
  const staged = new Map<string, string>();
  let current = "";
  try {
    const protectedFiles = new Set(inputs.flatMap((path) => identityOnDisk(path) ?? []));
    for (const { path, content } of savings) {
      current = path;
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw new InputError(`cannot write ${path}: it is a folder`);
      if (protectedFiles.has(identityOnDisk(path) ?? "")) throw overwritesInput(path);
      // A device such as /dev/stdout must stay what it is. Projects can lie in /dev/shm.
      if (/^\/dev\/(?!shm\/)/.test(path) || (existing && !existing.isFile())) {
        writeFileSync(path, content);
        continue;
      }
      const destination = destinationOf(path);
      const temporary = `${destination}.${process.pid}.tmp`;
      mkdirSync(dirname(destination), { recursive: true });
      writeFileSync(temporary, content, { flag: "wx" });
      staged.set(temporary, destination);
    }
    for (const [temporary, path] of staged) {
      current = path;
      replace(temporary, path);
    }
  } catch (error) {
    for (const temporary of staged.keys()) rmSync(temporary, { force: true });
    throw error instanceof InputError ? error : new InputError(`cannot write ${current} (${codeOf(error)})`);
  }
}

/** A link may have come with someone else's project, so what Build writes through one obeys Build's rules too. */
export function checkDestinations({ savings, projectFolder }: BuildPlan): void {
  const project = realPath(projectFolder);
  for (const { path } of savings) {
    const destination = destinationOf(path);
    if (!isInside(project, destination)) throw leavesProject(path);
    const isLink = destination !== resolvePath(realPath(folderOf(path)), nameOf(path));
    if (isLink) checkOutputName(nameOf(destination));
    if (isLink && /(^|\/)\./.test(shortenPath(project, destination)))
      throw new InputError(`will not write to ${path}: it leads into a hidden folder`);
  }
}
