import { existsSync } from "node:fs";
import { readSource } from "../../core/project/catalog";
import { prepareLaunch } from "../../core/project/launch";
import { splitDefine } from "../../core/project/project-file";
import { folderOf } from "../../core/text/paths";
import { printable } from "../../core/text/printed-diagnostic";
import { lineOf } from "../../core/text/source-file";
import { type Report, compareWaveform } from "../../core/waveform/compare";
import { withMarkers } from "../../core/waveform/mapping-markers";
import { nameOfPlace } from "../../core/waveform/places";
import { DamagedWaveform } from "../../core/waveform/vcd-header";
import type { Chunks } from "../../core/waveform/vcd-reader";
import { type Command, Exit, UsageError } from "../command";
import { setEngineFlag } from "../engine-flags";
import { RUN_FLAGS, SOURCE_FLAGS, launchRequestOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { stdout } from "../output";
import { ProgressLine } from "../progress-line";
import { advise, complain, displayPath, report } from "../report";
import { saveAll } from "../save";
import { openWaveform } from "../waveform-file";

function asJson({ verdict, steps, message, difference, diagnostic, unwatched, draft }: Report): string {
  const json = {
    verdict,
    steps,
    step: difference?.step,
    file: diagnostic?.span.file.path,
    line: diagnostic && lineOf(diagnostic.span) + 1,
    place: difference && nameOfPlace(difference.place),
    expected: difference?.expected,
    actual: difference?.actual,
    time: difference?.time,
    message,
    unwatched,
    draft,
  };
  return `${JSON.stringify(json)}\n`;
}

function print({ verdict, message, diagnostic, unwatched, draft }: Report): void {
  if (draft) stdout.write(printable(`${draft}\n`));
  if (diagnostic) report([diagnostic]);
  else stdout.write(printable(`${verdict}: ${message}\n`));
  if (verdict === "same" && unwatched.length > 0) stdout.write(`Nothing watched: ${unwatched.join(", ")}.\n`);
}

export const command: Command = {
  usage: "FILE... --waveform VCD [OPTION]...",
  description: `Compares a simulation of your hardware with the emulator, and reports the first instruction that differs.
Without a mapping it guesses the signals. The exit status is 0 only if the two are the same.`,
  flags: {
    waveform: { value: "VCD", help: "the simulation: a .vcd or .vcd.gz file" },
    mapping: { value: "FILE", help: "says which signals carry which registers and memories" },
    "save-mapping": { value: "FILE", help: "writes the guessed mapping to a new file" },
    ...SOURCE_FLAGS,
    load: RUN_FLAGS.load,
    set: { value: "PLACE=VALUE", help: "sets a register, an input port or a unit such as mem[9] after reset" },
    json: { help: "prints only the result, as JSON" },
  },
  examples: [
    "wirewrap compare sum.asm --waveform run.vcd --save-mapping cpu.signals",
    "wirewrap compare sum.asm --waveform run.vcd --mapping cpu.signals",
  ],

  async run(given) {
    const waveform = given.one("waveform");
    const mappingPath = given.one("mapping");
    const draftPath = given.one("save-mapping");
    if (!waveform) throw new UsageError("`--waveform` is missing");
    if (mappingPath && draftPath) throw new UsageError("with `--mapping` nothing is guessed, so nothing can be saved");
    if (draftPath && existsSync(draftPath)) throw new UsageError(`${draftPath} exists already`);
    // A guess leaves its recording behind. By itself V8 would let four times that pile up during the comparison.
    if (!mappingPath) setEngineFlag("heap-growing-percent", 30);
    const catalog = openCatalog();
    const set = new Map(given.all("set").map(splitDefine));
    const launch = prepareLaunch(catalog, { ...launchRequestOf(given), set });
    report(launch.warnings);
    const mapping = mappingPath ? readSource(catalog, absolute(mappingPath)) : undefined;
    const progress = new ProgressLine("reading the waveform");
    const open = (): Chunks => openWaveform(waveform, (share) => progress.show(share));
    try {
      const result = await compareWaveform(launch, open, mapping).finally(() => progress.clear());
      if (given.has("json")) stdout.write(asJson(result));
      else print(result);
      if (result.draft && draftPath) {
        const path = absolute(draftPath);
        const content = withMarkers(result.draft, folderOf(path), catalog.nameOf(launch.cpu), absolute(waveform));
        saveAll([{ path, content }], []);
      } else if (result.draft && !given.has("json"))
        advise("`--save-mapping FILE` keeps the draft, and `--mapping FILE` uses it once you have checked it");
      return result.verdict === "same" ? Exit.done : Exit.failed;
    } catch (error) {
      if (!(error instanceof DamagedWaveform)) throw error;
      complain(`${displayPath(absolute(waveform))}:${error.line}: ${error.message}`);
      return Exit.failed;
    }
  },
};
