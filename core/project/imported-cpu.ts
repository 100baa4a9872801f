// Descriptions that are made from customasm rules.
import { holdsRules } from "../customasm/detection";
import { bringsRules, filesReached } from "../customasm/own-rules";
import { type Checker, type Import, importRules } from "../import/import-rules";
import type { Cpu } from "../isa/model";
import type { Sources } from "../program/sources";
import { InputError, isError } from "../text/diagnostic";
import { folderOf, resolvePath, stemOf } from "../text/paths";
import { SourceFile } from "../text/source-file";
import { preprocessorOf } from "./assemble";
import type { Catalog } from "./catalog";
import { detectCpusForRules } from "./detection";
import { Rejection } from "./rejection";

const RULES_FILE = /\.(asm|inc|s|cpu)$/i;

const imported = new WeakMap<SourceFile, { readonly from: readonly SourceFile[]; readonly cpu: Cpu }>();

/** The first file of a program that declares rules. */
export const rulesFileOf = (sources: Sources): SourceFile | undefined => [...filesReached(sources)].find(holdsRules);

/** A description of the CPU whose rules a program holds. Its present `cpu` says only whether they are preprocessed. */
export function importCpu(catalog: Catalog, sources: Sources, cpu: Cpu | undefined): Import {
  const preprocessed = cpu && preprocessorOf(cpu, catalog.bundle.frontEnds)?.(sources, cpu);
  if (!bringsRules({ ...sources, entries: preprocessed?.files ?? sources.entries }))
    throw new InputError(`${sources.entries[0].path} holds no \`#ruledef\``);
  const { path } = rulesFileOf(sources) ?? sources.entries[0];
  const id = stemOf(path).replace(/\W+/g, "_").replace(/^\d/, "cpu_$&");
  const check: Checker = (text) => {
    const draft = catalog.loadAfresh(new SourceFile(`${path}.isa`, text));
    return { cpu: draft, problems: catalog.check(draft) };
  };
  const result = importRules(id, sources, preprocessed, check);
  if (result.diagnostics.some(isError)) throw new Rejection(result.diagnostics);
  return result;
}

/** Like `Catalog.find`, but the name of a source with rules stands for their import. */
export function findCpu(catalog: Catalog, name: string, folder: string): Cpu {
  if (!RULES_FILE.test(name)) return catalog.find(name, folder);
  const { files } = catalog;
  const file = files.readText(resolvePath(folder, name));
  if (!file) throw new InputError(`cannot find \`${name}\``);
  const known = imported.get(file);
  if (known?.from.every((each) => each === files.readText(each.path))) return known.cpu;
  const sources: Sources = {
    entries: [file],
    files,
    includeFolders: [],
    defines: new Map(),
    workingFolder: folderOf(file.path),
  };
  const { text } = importCpu(catalog, sources, detectCpusForRules(catalog, sources)[0]);
  const cpu = catalog.loadAfresh(new SourceFile(file.path, text));
  imported.set(file, { from: [...filesReached(sources)], cpu });
  return cpu;
}
