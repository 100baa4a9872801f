import { referencePage } from "../../core/isa/reference-page";
import { Rejection } from "../../core/project/rejection";
import { type Command, Exit, UsageError } from "../command";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { saveAll } from "../save";

export const command: Command = {
  usage: "ID|PATH [OPTION]...",
  description: "Writes a CPU's reference in Markdown: its instructions, operands, registers, memories and devices.",
  flags: {
    cpu: { value: "ID|PATH", help: "another way to name the CPU" },
    output: { short: "o", value: "OUT", help: "the file to write (default: standard output)" },
    "no-title": { help: "leave out the title and the introduction, for a part of another page" },
  },
  examples: ["wirewrap doc my-cpu.isa -o my-cpu.md"],

  run(given) {
    const [name, extra] = given.all("cpu").concat(given.operands);
    if (name === undefined) throw new UsageError("name a CPU: its id, or the path of its .isa file");
    if (extra !== undefined) throw new UsageError(`unexpected \`${extra}\`; a page is for one CPU`);
    const catalog = openCatalog();
    const cpu = catalog.find(name, absolute("."));
    const problems = catalog.checkBeforeUse(cpu);
    if (problems.some(({ severity }) => severity === "error")) throw new Rejection(problems);
    const content = referencePage(cpu, !given.has("no-title"));
    const out = given.one("output");
    if (out === undefined || out === "-") stdout.write(content);
    else
      saveAll(
        [{ path: absolute(out), content }],
        cpu.files.map(({ path }) => path),
      );
    return Exit.done;
  },
};
