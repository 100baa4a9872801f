// Flags that several subcommands take.
import { FORMAT_OPTIONS, type FormatOptions, parseFormatOptions } from "../core/formats/options";
import { REFERENCE_ONLY, type Tiering, USUAL_TIERING } from "../core/machine/tiering";
import type { LaunchRequest } from "../core/project/launch";
import { splitDefine } from "../core/project/project-file";
import type { Choices } from "../core/project/target";
import { type CommandLine, type Flags, UsageError } from "./command";
import { absolute } from "./host";

export const CPU_FLAG: Flags = {
  cpu: { value: "ID|PATH", help: "a bundled CPU or a .isa file (default: from the source or wirewrap.json)" },
};

export const SOURCE_FLAGS: Flags = {
  ...CPU_FLAG,
  include: { short: "I", value: "DIR", help: "a further folder in which to seek includes" },
  define: { short: "D", value: "NAME[=VALUE]", help: "defines a name; the value is 1 if none is given" },
};

export const RUN_FLAGS: Flags = {
  ...SOURCE_FLAGS,
  load: { value: "FILE", help: "firmware to put into memory first: a source or a memory file" },
  interpret: { help: "uses only the reference interpreter, and compiles nothing" },
};

export const LAYOUT_FLAGS: Flags = Object.fromEntries(
  Object.entries(FORMAT_OPTIONS).map(([name, spec]) => {
    if (spec.kind === "choice") return [name, { value: spec.values.join("|"), help: spec.help }];
    const value = spec.kind === "name" ? "NAME" : "N";
    return [name, { value, help: spec.help }];
  }),
);

export const choicesOf = (given: CommandLine): Choices => ({
  cpu: given.one("cpu"),
  includeFolders: given.all("include").map(absolute),
  defines: new Map(given.all("define").map(splitDefine)),
  workingFolder: absolute("."),
});

export const launchRequestOf = (given: CommandLine): LaunchRequest => ({
  ...choicesOf(given),
  paths: pathsOf(given),
  load: given.has("load") ? given.all("load").map(absolute) : undefined,
});

export const tieringOf = (given: CommandLine): Tiering => (given.has("interpret") ? REFERENCE_ONLY : USUAL_TIERING);

export const layoutOf = (given: CommandLine): FormatOptions =>
  parseFormatOptions(
    new Map(Object.keys(FORMAT_OPTIONS).flatMap((name) => given.all(name).map((value) => [name, value] as const))),
  );

export function pathsOf({ operands }: CommandLine): string[] {
  if (operands.length === 0) throw new UsageError("a file is missing");
  return operands.map(absolute);
}
