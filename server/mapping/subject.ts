// Finds the CPU and the waveform that a mapping is for.
import type { Cpu } from "../../core/isa/model";
import { findCpu } from "../../core/project/imported-cpu";
import { mayBeSource, readIfPossible } from "../../core/project/includers";
import { findProjectFile } from "../../core/project/project-file";
import { findMarker } from "../../core/project/target";
import { extensionOf, folderOf, resolvePath, stemOf } from "../../core/text/paths";
import type { SourceFile } from "../../core/text/source-file";
import { findWaveformMarker, isWaveformName } from "../../core/waveform/mapping-markers";
import type { Header } from "../../core/waveform/vcd-header";
import type { Workspace } from "../workspace/workspace";

/** What the files of a folder name, if they agree: the sources in their comments, or else the descriptions. */
function cpuNamedIn({ documents }: Workspace, folder: string): string | undefined {
  const names = documents.list(folder);
  const sources = names
    .filter(mayBeSource)
    .flatMap((name) => readIfPossible(documents, resolvePath(folder, name)) ?? []);
  const marked = new Set(sources.flatMap((source) => findMarker(source)?.text ?? []));
  const candidates = marked.size > 0 ? [...marked] : names.filter((name) => extensionOf(name) === ".isa");
  return candidates.length === 1 ? candidates[0] : undefined;
}

/** Throws an `InputError` or a `Rejection` if a CPU is named that cannot be found. */
export function cpuOf(workspace: Workspace, file: SourceFile): Cpu | undefined {
  const { catalog, documents } = workspace;
  const folder = folderOf(file.path);
  const marker = findMarker(file);
  if (marker) return findCpu(catalog, marker.text, folder);
  const project = findProjectFile(documents, folder);
  if (project?.cpu) return findCpu(catalog, project.cpu.text, project.folder);
  const { setting, settingFolder = folder } = workspace.choicesFor(file.path);
  if (setting) return catalog.find(setting, settingFolder);
  const named = cpuNamedIn(workspace, folder);
  return named === undefined ? undefined : findCpu(catalog, named, folder);
}

/** The one that a comment names; or else one beside the mapping that has its name, or is the only one. */
export function waveformOf({ documents }: Workspace, file: SourceFile): string | undefined {
  const folder = folderOf(file.path);
  const marker = findWaveformMarker(file);
  if (marker) return resolvePath(folder, marker.text);
  const all = documents.list(folder).filter(isWaveformName);
  const namesakes = all.filter((name) => name.startsWith(`${stemOf(file.path)}.`));
  const name = namesakes.at(0) ?? (all.length === 1 ? all[0] : undefined);
  return name && resolvePath(folder, name);
}

/** Gives nothing if there is no waveform, or it cannot be read. */
export function headerOf(workspace: Workspace, file: SourceFile): Header | undefined {
  const path = waveformOf(workspace, file);
  const result = path === undefined ? undefined : workspace.waveforms.get(path);
  return result && "header" in result ? result.header : undefined;
}

/** Reads the waveforms of the open mappings, and says whether meanwhile they have come to need another. */
export async function loadWaveforms(workspace: Workspace): Promise<boolean> {
  const { documents, waveforms } = workspace;
  const needed = (): string[] =>
    documents.all.flatMap(({ kind, file }) => (kind === "mapping" && waveformOf(workspace, file)) || []);
  await waveforms.load(needed());
  return needed().some((path) => !waveforms.get(path));
}
