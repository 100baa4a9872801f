import { parseIsa } from "../../core/isa/syntax/parse";
import { ofKind } from "../../core/isa/syntax/tree";
import { isDescriptionPath } from "../../core/project/catalog";
import { detectCpus } from "../../core/project/detection";
import { PROJECT_FILE_NAME } from "../../core/project/project-file";
import { withSetting } from "../../core/project/remedies/remedy";
import { findMarker, spellInMarker } from "../../core/project/target";
import { folderOf, relativePath, resolvePath, shortenPath } from "../../core/text/paths";
import { SourceFile } from "../../core/text/source-file";
import type { Edit } from "../analysis/edited-files";
import type { Context } from "../context";
import { workspaceEditOf } from "../edits";
import type { CpuChoice, CpuEdit, ParamsOf } from "../extensions";

/** Those that the text fits, then the workspace's own, then the other bundled ones. */
export function cpuChoices({ workspace, file }: Context): CpuChoice[] {
  const { catalog, documents } = workspace;
  const { root, target } = workspace.assemblyOf(file);
  const detected =
    target?.origin === "detection" ? [target.cpu ?? [], target.alternatives].flat() : detectCpus(catalog, [root]);
  const fitting = detected.map(({ id }) => id);
  const bundled = (group: CpuChoice["group"]) => (id: string) => ({
    cpu: id,
    label: id,
    name: catalog.find(id, "").name,
    group,
  });
  const own = workspace.allDescriptions().flatMap((each): CpuChoice[] => {
    const [header] = ofKind(parseIsa(each).declarations, "cpu");
    const label = shortenPath(documents.folderFor(each.path) ?? "", each.path);
    return header ? [{ cpu: each.path, label, name: header.title, group: "own" }] : [];
  });
  return [
    ...fitting.map(bundled("fitting")),
    ...own,
    ...catalog.ids.filter((id) => !fitting.includes(id)).map(bundled("bundled")),
  ];
}

/** As a file in `folder` names it. */
const spelled = (cpu: string, folder: string): string => (isDescriptionPath(cpu) ? relativePath(folder, cpu) : cpu);

/** The edit that makes a CPU the program's. A marker wins over the project file, so one that is there changes too. */
export function chooseCpu({ workspace, file }: Context, { cpu, place }: ParamsOf<"wirewrap/chooseCpu">): CpuEdit {
  const { catalog, documents } = workspace;
  const { root, target } = workspace.assemblyOf(file);
  const marker = (target?.sources.entries ?? [root]).map(findMarker).find(Boolean);
  const host = marker?.span.file ?? root;
  const [mark] = catalog.find(cpu, "").dialect.commentMarks;
  const name = spelled(cpu, folderOf(host.path));
  const comment = `${mark} wirewrap: cpu=${spellInMarker(name)}`;
  const edits: Edit[] = [];
  if (marker) {
    const line = host.positionAt(marker.span.start).line;
    // The comment mark may differ from CPU to CPU, so a line that holds nothing else is written anew.
    const isAlone = /^\W*wirewrap:\s*cpu\s*=\s*("[^"]*"|\S+)\s*$/i.test(host.lineText(line));
    edits.push(
      isAlone
        ? { span: host.span(host.lineStart(line), host.lineEnd(line)), replacement: comment }
        : { span: marker.span, replacement: name },
    );
  } else if (place === "marker") {
    edits.push({ span: host.span(0, 0), replacement: comment + (/\r\n?|\n/.exec(host.text)?.[0] ?? "\n") });
  }
  if (place === "marker") return { edit: workspaceEditOf(workspace, edits), projectUri: undefined };

  const folder = documents.folderFor(root.path) ?? folderOf(root.path);
  const project = target?.project?.file ?? new SourceFile(resolvePath(folder, PROJECT_FILE_NAME), "");
  const replacement = withSetting(project.text, "cpu", spelled(cpu, folderOf(project.path)));
  edits.push({ span: project.span(0, project.text.length), replacement });
  return { edit: workspaceEditOf(workspace, edits), projectUri: documents.uriOf(project.path) };
}
