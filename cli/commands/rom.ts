import { FORMATS } from "../../core/formats/registry";
import { checkBeforeWriting } from "../../core/project/build-plan";
import { romFilesOf } from "../../core/project/rom-files";
import { InputError } from "../../core/text/diagnostic";
import { resolvePath } from "../../core/text/paths";
import { type Command, Exit, UsageError } from "../command";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { displayPath, report } from "../report";
import { checkDestinations, saveAll } from "../save";

const MEMORY_FORMATS = FORMATS.filter(({ options }) => options.includes("width")).map(({ name }) => name);

export const command: Command = {
  usage: "ID|PATH [OPTION]...",
  description: `Writes the control ROM and the lookup ROMs that a description declares, a file for each chip.
After an error, nothing is written.`,
  flags: {
    output: { short: "o", value: "FOLDER", help: "where the files go (default: the working folder)" },
    format: { short: "f", value: "FORMAT", help: MEMORY_FORMATS.join(" ") },
  },
  examples: ["wirewrap rom my-cpu.isa", "wirewrap rom my-cpu.isa -f ihex -o eeproms"],

  run(given) {
    const [name, extra] = given.operands;
    if (name === undefined) throw new UsageError("name a CPU: its id, or the path of its .isa file");
    if (extra !== undefined) throw new UsageError(`unexpected \`${extra}\`; the ROMs are those of one CPU`);
    const catalog = openCatalog();
    const cpu = catalog.find(name, absolute("."));
    report(checkBeforeWriting(catalog, cpu));
    const files = romFilesOf(cpu, given.one("format"));
    if (files.length === 0) throw new InputError(`${cpu.id} declares no \`microcode\` and no \`rom\``);
    const folder = absolute(given.one("output") ?? ".");
    const savings = files.map((file) => ({ path: resolvePath(folder, file.name), content: file.content }));
    const inputs = cpu.files.map(({ path }) => path);
    checkDestinations({ savings, inputs, folder, projectFolder: folder });
    saveAll(savings, inputs);
    for (const { path } of savings) stdout.write(`wrote ${displayPath(path)}\n`);
    return Exit.done;
  },
};
