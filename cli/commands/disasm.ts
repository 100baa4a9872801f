import { cpuForMemoryFile } from "../../core/project/launch";
import { readMemoryFiles } from "../../core/project/memory-files";
import { reconstructSource } from "../../core/project/reconstruction";
import type { Diagnostic } from "../../core/text/diagnostic";
import { type Command, Exit } from "../command";
import { CPU_FLAG, LAYOUT_FLAGS, choicesOf, layoutOf, pathsOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { report } from "../report";
import { saveAll } from "../save";

export const command: Command = {
  usage: "FILE... --cpu ID|PATH [OPTION]...",
  description: `Disassembles a memory file into a source that assembles to the same bits.
Several files are the lanes or the memories of one program.`,
  flags: {
    ...CPU_FLAG,
    format: { short: "f", value: "FORMAT", help: "the format of the file (default: from its content)" },
    output: { short: "o", value: "OUT", help: "the file to write (default: standard output)" },
    follow: { help: "follow jumps from reset, vectors and symbols, and show the rest as data" },
    ...LAYOUT_FLAGS,
  },
  examples: ["wirewrap disasm rom.bin --cpu my-cpu.isa --start 0x8000 --follow"],

  run(given) {
    const catalog = openCatalog();
    const paths = pathsOf(given);
    const cpu = cpuForMemoryFile(catalog, paths[0], choicesOf(given));
    const warnings: Diagnostic[] = [];
    const { image, executable } = readMemoryFiles(catalog.files, cpu, paths, warnings, {
      format: given.one("format"),
      options: layoutOf(given),
    });
    report(warnings);
    const following = given.has("follow") ? { known: executable } : undefined;
    const content = reconstructSource(catalog, cpu, image, following);
    const out = given.one("output");
    if (out === undefined || out === "-") stdout.write(content);
    else saveAll([{ path: absolute(out), content }], [...paths, ...cpu.files.map(({ path }) => path)]);
    return Exit.done;
  },
};
