// What the editor offers as a button, the command line prints as advice.
import { existsSync } from "node:fs";
import { arrivalAt } from "../core/debug/empty-memory";
import type { Observer, Runner } from "../core/machine/runner";
import type { EmptyReset } from "../core/project/entry-point";
import { mayBeSource } from "../core/project/includers";
import type { Launch } from "../core/project/launch";
import { findFirmware } from "../core/project/remedies/firmware";
import type { Attempt } from "../core/project/rejection";
import { findRemedy, withAdvice } from "../core/project/remedies/find";
import { Search } from "../core/project/remedies/search";
import type { Diagnostic } from "../core/text/diagnostic";
import { folderOf, isInside } from "../core/text/paths";
import { absolute, openCatalog } from "./host";
import { advise, remark, report } from "./report";

/** The nearest folder that is a clone, or else the working folder. */
function workspaceOf(path: string): string {
  for (let folder = folderOf(path); folder !== folderOf(folder); folder = folderOf(folder))
    if (existsSync(`${folder}/.git`)) return folder;
  return isInside(absolute("."), path) ? absolute(".") : folderOf(path);
}

const searchFor = ({ paths, choices }: Attempt): Search =>
  new Search(openCatalog(), paths, choices, workspaceOf(paths[0]));

export function advised(diagnostics: readonly Diagnostic[], attempt: Attempt | undefined): readonly Diagnostic[] {
  const search = attempt && searchFor(attempt);
  const remedy = search && findRemedy(search, false);
  const root = search?.catalog.files.readText(search.main);
  return remedy && root ? withAdvice(diagnostics, remedy, root) : diagnostics;
}

/** For a program that assembles, but whose CPU cannot run. */
export const adviceToRun = (attempt: Attempt): string | undefined =>
  findRemedy(searchFor(attempt), true)?.steps[0].advice;

/** A search takes time at each run, so it is made only if the program includes a file that firmware may have exported. */
export function noteEmptyReset(
  { attempt, cpu, programs }: Launch,
  { memory, address, message, diagnostic }: EmptyReset,
): void {
  if (!diagnostic) return void remark(message);
  const usesExports = programs.some(({ includes }) => includes.some(({ path }) => !mayBeSource(path)));
  const remedy = usesExports ? findFirmware(searchFor(attempt), cpu, programs, memory, address) : undefined;
  report([{ ...diagnostic, help: remedy?.steps[0].advice ?? diagnostic.help }]);
}

/** Says so the first time that the program comes to empty memory, and lets it go on. */
export function emptyMemoryNoter({ attempt, cpu, programs, images }: Launch, runner: Runner): Observer<never> {
  runner.watchesEmptyMemory = true;
  return {
    before(memory, position) {
      const arrival = runner.watchesEmptyMemory && arrivalAt(runner.machine, images, memory, position);
      if (!arrival) return undefined;
      runner.watchesEmptyMemory = false;
      remark(arrival.message);
      if (!arrival.isJump) return undefined;
      const remedy = findFirmware(searchFor(attempt), cpu, programs, memory, arrival.address);
      advise(remedy?.steps[0].advice ?? "if firmware belongs there, give it with --load");
      return undefined;
    },
    after: () => undefined,
  };
}
