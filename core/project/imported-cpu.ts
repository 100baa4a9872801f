import { preprocessorOf } from "./assemble";
import { bringsRules } from "../customasm/own-rules";
import { type Import, importRules } from "../import/import-rules";
import { InputError, isError } from "../text/diagnostic";
import { stemOf } from "../text/paths";
import { SourceFile } from "../text/source-file";
import type { Catalog } from "./catalog";
import { Rejection } from "./rejection";
import { type Choices, resolveTarget } from "./target";

/** A description of the CPU whose customasm rules these files hold. Their CPU says only whether they are preprocessed. */
export function importCpu(catalog: Catalog, files: readonly SourceFile[], choices: Choices): Import {
  const { cpu, sources } = resolveTarget(catalog, files, choices);
  const preprocessed = cpu && preprocessorOf(cpu, catalog.bundle.frontEnds)?.(sources, cpu);
  if (!bringsRules({ ...sources, entries: preprocessed?.files ?? sources.entries }))
    throw new InputError(`${files[0].path} holds no \`#ruledef\``);
  const id = stemOf(files[0].path).replace(/\W+/g, "_");
  const imported = importRules(id, sources, preprocessed, (text) =>
    catalog.check(catalog.loadAfresh(new SourceFile(`${files[0].path}.isa`, text))),
  );
  if (imported.diagnostics.some(isError)) throw new Rejection(imported.diagnostics);
  return imported;
}
