import { FORMATS } from "../../core/formats/registry";
import { inputsOf, mainOf, planBuild } from "../../core/project/build-plan";
import { readSource } from "../../core/project/catalog";
import { type Output, outputsOf, renderOutput } from "../../core/project/outputs";
import { type Build, build } from "../../core/project/target";
import { extensionOf, nameOf, stemOf } from "../../core/text/paths";
import { type Command, Exit, UsageError } from "../command";
import { tuneForShortWork } from "../engine-tuning";
import { LAYOUT_FLAGS, SOURCE_FLAGS, choicesOf, layoutOf, pathsOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { displayPath, report } from "../report";
import { checkDestinations, saveAll } from "../save";

/** What a file's name asks for: one of the CPU's own outputs, or the usual format with that ending. */
function outputNamed({ cpu }: Build, path: string): Omit<Output, "name"> {
  const own = outputsOf(cpu, stemOf(path)).find(({ name }) => name === nameOf(path));
  const format = own?.format ?? FORMATS.find(({ extension }) => extension === extensionOf(path))?.name;
  if (!format) throw new UsageError(`the name ${nameOf(path)} does not tell a format; give one with -f`);
  return { format, options: own?.options ?? {} };
}

export const command: Command = {
  usage: "FILE... [OPTION]...",
  description: `Assembles the files as one program. Without -f and -o, it writes the files that the CPU's
description names, beside the source. After an error, nothing is written.`,
  flags: {
    ...SOURCE_FLAGS,
    format: { short: "f", value: "FORMAT", help: FORMATS.map(({ name }) => name).join(" ") },
    output: { short: "o", value: "OUT", help: "the file to write (default with -f: standard output)" },
    ...LAYOUT_FLAGS,
  },
  examples: ["wirewrap asm blink.asm", "wirewrap asm blink.asm --cpu my-cpu.isa -f ihex -o blink.hex"],

  run(given) {
    tuneForShortWork();
    const catalog = openCatalog();
    const layout = layoutOf(given);
    const format = given.one("format");
    const out = given.one("output");
    const built = build(
      catalog,
      pathsOf(given).map((path) => readSource(catalog, path)),
      choicesOf(given),
    );
    const { cpu, program, warnings } = built;
    report(warnings);
    const render = (output: Omit<Output, "name">): Uint8Array | string =>
      renderOutput(cpu, program, stemOf(mainOf(built)), { ...output, options: { ...output.options, ...layout } });

    if (out !== undefined && out !== "-") {
      const path = absolute(out);
      saveAll(
        [{ path, content: render(format ? { format, options: {} } : outputNamed(built, path)) }],
        inputsOf(built),
      );
    } else if (format) {
      const content = render({ format, options: {} });
      if (typeof content !== "string" && stdout.isTerminal)
        throw new UsageError("binary output needs a file; name one with -o");
      stdout.write(content);
    } else if (out) throw new UsageError("`-o -` needs a format; give one with -f");
    else {
      const plan = planBuild(catalog, built, layout);
      checkDestinations(plan);
      saveAll(plan.savings, plan.inputs);
      for (const { path } of plan.savings) stdout.write(`wrote ${displayPath(path)}\n`);
    }
    return Exit.done;
  },
};
