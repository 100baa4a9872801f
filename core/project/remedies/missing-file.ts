// Ways to an include that cannot be found.
import type { Diagnostic } from "../../text/diagnostic";
import { folderOf, nameOf, relativePath, resolvePath, stemOf } from "../../text/paths";
import { lineOf } from "../../text/source-file";
import { mayBeSource } from "../includers";
import { renderOutput } from "../outputs";
import type { Step } from "./remedy";
import type { Search, Trial } from "./search";

const MOST_NAMESAKES = 4;

/** The folder from which the name, as it is written, leads to the file. */
function folderLeadingTo(path: string, written: string): string | undefined {
  let folder = path;
  for (const part of written.split(/[\\/]/)) if (part !== ".") folder = folderOf(folder);
  return resolvePath(folder, written) === path ? folder : undefined;
}

function stepTo(search: Search, path: string, { span, subject: written = "" }: Diagnostic): Step {
  const answers = { code: "missing-file", subject: written } as const;
  const folder = folderLeadingTo(path, written);
  if (folder !== undefined) {
    const shown = search.shown(folder);
    return {
      title: `Add ${shown} to the include folders`,
      advice: `it is in ${shown}: add that folder to \`include\` in wirewrap.json, or give \`-I ${shown}\``,
      answers,
      changes: [{ kind: "list", key: "include", path: folder }],
    };
  }
  const name = relativePath(folderOf(span.file.path), path);
  const before = span.file.lineText(lineOf(span));
  return {
    title: `Include ${name}`,
    advice: `a file of that name lies elsewhere: include \`${name}\``,
    answers,
    changes: [{ kind: "line", path: span.file.path, before, after: before.replace(written, () => name) }],
  };
}

/** A project's build often makes the file from firmware of the same name, as the list of the labels that it exports. */
function exportSteps(search: Search, { target }: Trial, { span, subject: written = "" }: Diagnostic): Step[] {
  const path = resolvePath(folderOf(span.file.path), written);
  const { cpu } = target;
  if (!cpu || !path.startsWith(search.top)) return [];
  const sources = search.workspace.filter(
    (each) => mayBeSource(each) && stemOf(each) === stemOf(path) && each !== search.main,
  );
  return sources.slice(0, MOST_NAMESAKES).flatMap((source): Step[] => {
    const trial = search.try([], [source], { cpu: cpu.files[0].path });
    if (!trial || trial.errors.length > 0 || !trial.program.symbols.some(({ exported }) => exported)) return [];
    const text = String(renderOutput(cpu, trial.program, stemOf(source), { format: "exports", options: {} }));
    const command = `wirewrap asm ${search.shown(source)} -f exports -o ${search.shown(path)}`;
    return [
      {
        title: `Make ${nameOf(path)} from ${nameOf(source)}`,
        advice: `the source ${search.shown(source)} exports labels, which \`${command}\` writes there`,
        answers: { code: "missing-file", subject: written },
        changes: [{ kind: "file", path, text }],
      },
    ];
  });
}

/** The nearest first. */
export function waysToFile(search: Search, trial: Trial, missing: Diagnostic): Step[] {
  const name = nameOf((missing.subject ?? "").replaceAll("\\", "/"));
  const namesakes = search.workspace.filter((path) => nameOf(path) === name && path !== missing.span.file.path);
  if (namesakes.length === 0) return exportSteps(search, trial, missing);
  const steps = namesakes.slice(0, MOST_NAMESAKES).map((path) => stepTo(search, path, missing));
  const editsSource = ({ changes }: Step): number => Number(changes[0].kind === "line");
  return steps.sort((a, b) => editsSource(a) - editsSource(b));
}
