import { type Catalog, readSource } from "../../core/project/catalog";
import { PROJECT_FILE_NAME, readProjectFile } from "../../core/project/project-file";
import { Rejection } from "../../core/project/rejection";
import { type Choices, build } from "../../core/project/target";
import { type Diagnostic, isError, tidy } from "../../core/text/diagnostic";
import { extensionOf, nameOf } from "../../core/text/paths";
import type { SourceFile } from "../../core/text/source-file";
import { advised } from "../advice";
import { type Command, Exit } from "../command";
import { tuneForShortWork } from "../engine-tuning";
import { SOURCE_FLAGS, choicesOf, pathsOf } from "../flags";
import { openCatalog } from "../host";
import { report } from "../report";

function checkProgram(catalog: Catalog, sources: readonly SourceFile[], choices: Choices): readonly Diagnostic[] {
  try {
    return sources.length > 0 ? build(catalog, sources, choices).warnings : [];
  } catch (error) {
    if (error instanceof Rejection) return advised(error.diagnostics, error.attempt);
    throw error;
  }
}

export const command: Command = {
  usage: "FILE... [OPTION]...",
  description: `Reports problems and writes nothing. Each .isa file and wirewrap.json is checked by itself;
the other files are one program.`,
  flags: SOURCE_FLAGS,
  examples: ["wirewrap check my-cpu.isa", "wirewrap check blink.asm --cpu my-cpu.isa"],

  run(given) {
    tuneForShortWork();
    const catalog = openCatalog();
    const files = pathsOf(given).map((path) => readSource(catalog, path));
    const descriptions = files.filter(({ path }) => extensionOf(path) === ".isa");
    const projects = files.filter(({ path }) => nameOf(path) === PROJECT_FILE_NAME);
    const sources = files.filter((file) => !descriptions.includes(file) && !projects.includes(file));
    const diagnostics = tidy([
      ...descriptions.flatMap((file) => catalog.check(catalog.load(file))),
      ...projects.flatMap((file) => readProjectFile(file).diagnostics),
      ...checkProgram(catalog, sources, choicesOf(given)),
    ]);
    report(diagnostics);
    return diagnostics.some(isError) ? Exit.failed : Exit.done;
  },
};
