import { existsSync } from "node:fs";
import { readSource } from "../../core/project/catalog";
import { importCpu } from "../../core/project/imported-cpu";
import { resolveTarget } from "../../core/project/target";
import { InputError } from "../../core/text/diagnostic";
import { counted } from "../../core/text/numbers";
import { folderOf, resolvePath, stemOf } from "../../core/text/paths";
import { type Command, Exit } from "../command";
import { SOURCE_FLAGS, choicesOf, pathsOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { displayPath, report } from "../report";
import { saveAll } from "../save";

export const command: Command = {
  usage: "RULES.asm... [OPTION]...",
  description: `Writes a .isa file with the syntax and the encodings of customasm rules, so that only the meanings
are left to add. Each rule that it cannot carry over gets a warning that says why.`,
  flags: {
    ...SOURCE_FLAGS,
    output: { short: "o", value: "OUT", help: "the file to write, or - for standard output (default: RULES.isa)" },
  },
  examples: ["wirewrap import rules.asm -o my-cpu.isa"],

  run(given) {
    const catalog = openCatalog();
    const paths = pathsOf(given);
    const out = given.one("output");
    const path = out === undefined ? resolvePath(folderOf(paths[0]), `${stemOf(paths[0])}.isa`) : absolute(out);
    // By now it may hold the meanings that its owner has added.
    if (out === undefined && existsSync(path))
      throw new InputError(`${displayPath(path)} exists already; name it with -o to replace it`);
    const files = paths.map((each) => readSource(catalog, each));
    const { sources, cpu } = resolveTarget(catalog, files, choicesOf(given));
    const { text, ruleCount, leftOutCount, diagnostics } = importCpu(catalog, sources, cpu);
    report(diagnostics);
    if (out === "-") stdout.write(text);
    else {
      saveAll([{ path, content: text }], paths);
      stdout.write(
        `wrote ${displayPath(path)}: ${counted(ruleCount, "rule")} carried over, ${leftOutCount} left out\n`,
      );
    }
    return Exit.done;
  },
};
