import { STARTER_PROGRAM, example, idFrom, scaffold } from "../../core/project/scaffold";
import { InputError } from "../../core/text/diagnostic";
import { nameOf, resolvePath } from "../../core/text/paths";
import { type Command, Exit, UsageError } from "../command";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { displayPath } from "../report";
import { saveAll } from "../save";

export const command: Command = {
  usage: "[FOLDER]",
  description: `Starts a project: a small CPU to change into your own, a program for it, and wirewrap.json.
The CPU is named after the folder, which is the working folder by default. No file is overwritten.`,
  flags: {
    copy: { value: "ID", help: "start from a copy of a bundled CPU, and its sample" },
    extend: { value: "ID", help: "start from a description that extends a bundled CPU" },
    example: { value: "NAME", help: "copy a whole example: `pipeline` is a CPU with its Verilog and a test bench" },
  },
  examples: ["wirewrap init my-cpu", "wirewrap init my-core --extend rv32i", "wirewrap init pipe --example pipeline"],

  run(given) {
    const { operands } = given;
    const models = (["copy", "extend"] as const).flatMap((way) => {
      const id = given.one(way);
      return id === undefined ? [] : { id: id.toLowerCase(), way };
    });
    const exampleName = given.one("example");
    if (models.length > (exampleName === undefined ? 1 : 0))
      throw new UsageError("give only one of --copy, --extend and --example");
    if (operands.length > 1) throw new UsageError(`unexpected \`${operands[1]}\``);
    const catalog = openCatalog();
    const folder = absolute(operands[0] ?? ".");
    const files =
      exampleName === undefined
        ? scaffold(catalog, idFrom(nameOf(folder)), models.at(0))
        : example(catalog, exampleName);
    const savings = files.map(({ name, content }) => ({ path: resolvePath(folder, name), content }));
    const taken = savings.find(({ path }) => catalog.files.readBytes(path));
    if (taken) throw new InputError(`${displayPath(taken.path)} is there already; name another folder`);
    saveAll(savings, []);
    for (const { path } of savings) stdout.write(`wrote ${displayPath(path)}\n`);
    const program = displayPath(resolvePath(folder, STARTER_PROGRAM));
    stdout.write(`Try: wirewrap run ${/\s/.test(program) ? `"${program}"` : program}\n`);
    return Exit.done;
  },
};
