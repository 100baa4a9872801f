// Ways to the customasm rules of a source that does not include them, and from rules to a description that runs.
import { holdsRules } from "../../customasm/detection";
import { bringsRules } from "../../customasm/own-rules";
import { counted } from "../../text/numbers";
import { extensionOf, folderOf, isInside, nameOf, relativePath, resolvePath, stemOf } from "../../text/paths";
import { lineOf, textOf } from "../../text/source-file";
import { importCpu, rulesFileOf } from "../imported-cpu";
import { mayBeSource, readIfPossible } from "../includers";
import { findMarker } from "../target";
import type { Change, Step } from "./remedy";
import type { Search, Trial } from "./search";

const OTHER_ENDINGS = [".cpu", ".casm", ".def", ".rules"];
const MOST_FILES_READ = 2000;
const MOST_CANDIDATES = 8;

/** The nearest first, and files that declare rules before those that include such a file. */
export function waysToRules(search: Search, { target }: Trial): Step[] {
  const { files } = search.catalog;
  const ending = extensionOf(search.main);
  const sources = search.workspace
    .filter((path) => mayBeSource(path) || [ending, ...OTHER_ENDINGS].includes(extensionOf(path)))
    .filter((path) => !search.paths.includes(path))
    .slice(0, MOST_FILES_READ)
    .flatMap((path) => readIfPossible(files, path) ?? []);
  const declaring = sources.filter(holdsRules);
  if (declaring.length === 0) return [];
  const including = sources.filter(
    (file) => !declaring.includes(file) && bringsRules({ ...target.sources, entries: [file] }),
  );
  return [...declaring.slice(0, MOST_CANDIDATES), ...including.slice(0, MOST_CANDIDATES)].map(({ path }) => {
    const shown = search.shown(path);
    return {
      title: `Use the rules in ${nameOf(path)}`,
      advice: `its customasm rules are in ${shown}: name that file as \`rules\` in wirewrap.json, or give it first`,
      answers: { code: "missing-rules" },
      changes: [{ kind: "path", key: "rules", path }],
    };
  });
}

/** A description that is there already may hold meanings, so it is only taken into use. Nothing without rules. */
export function wayToMeanings(search: Search, { catalog, target }: Trial): Step | undefined {
  const rules = rulesFileOf(target.sources);
  if (!rules) return undefined;
  const folder = isInside(search.top, rules.path) ? folderOf(rules.path) : folderOf(search.main);
  const path = resolvePath(folder, `${stemOf(rules.path)}.isa`);
  const changes: Change[] = [{ kind: "path", key: "cpu", path }];
  // A comment wins over the project file.
  const marker = target.sources.entries.map(findMarker).find(Boolean)?.span;
  if (marker) {
    const before = marker.file.lineText(lineOf(marker));
    const { column } = marker.file.positionAt(marker.start);
    const after =
      before.slice(0, column) +
      relativePath(folderOf(marker.file.path), path) +
      before.slice(column + textOf(marker).length);
    changes.push({ kind: "line", path: marker.file.path, before, after });
  }
  const answers = { code: "no-meanings" } as const;
  const use = `name ${search.shown(path)} as \`cpu\` in wirewrap.json, or with --cpu`;
  if (catalog.files.readText(path)) return { title: `Use ${nameOf(path)}`, advice: use, answers, changes };
  const { text, leftOutCount } = importCpu(catalog, target.sources, target.cpu);
  const lacking = leftOutCount > 0 ? `, but for ${counted(leftOutCount, "rule")}` : "";
  return {
    title: "Import Rules",
    advice: `\`wirewrap import ${search.shown(rules.path)}\` writes a description to which only the meanings are left to add${lacking}; then ${use}`,
    answers,
    changes: [{ kind: "file", path, text }, ...changes],
  };
}
