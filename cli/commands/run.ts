import { CodeMap } from "../../core/debug/code-map";
import { type Violation, guard } from "../../core/debug/guard";
import { reportProfile } from "../../core/debug/profile-report";
import { tracer } from "../../core/debug/trace";
import { mayWantKeys } from "../../core/isa/console";
import { Profile } from "../../core/machine/profile";
import { type Observer, Runner, combine } from "../../core/machine/runner";
import type { Stop } from "../../core/machine/stop";
import { REFERENCE_ONLY } from "../../core/machine/tiering";
import { describeFault } from "../../core/project/faults";
import { prepareLaunch } from "../../core/project/launch";
import { splitDefine } from "../../core/project/project-file";
import { Rejection } from "../../core/project/rejection";
import { decodeOutput } from "../../core/text/decode";
import type { Diagnostic } from "../../core/text/diagnostic";
import { parseInteger } from "../../core/text/numbers";
import { emptyMemoryNoter, noteEmptyReset } from "../advice";
import { type Command, type CommandLine, Exit, UsageError } from "../command";
import { tuneForShortWork } from "../engine-tuning";
import { formatDumps, parseDump, stateAsJson, summarize } from "../final-state";
import { LAYOUT_FLAGS, RUN_FLAGS, launchRequestOf, layoutOf, tieringOf } from "../flags";
import { absolute, openCatalog } from "../host";
import { stderr, stdout } from "../output";
import { formatProfile } from "../profile-table";
import { complain, report } from "../report";
import { saveAll } from "../save";
import { Terminal } from "../terminal";

/** Steps between two looks at the terminal, and how many of them may be interpreted. */
const SLICE = 20_000_000;
const PATIENCE = 50_000;
const INTERRUPTED = 130;

function stepLimit(given: CommandLine): number {
  const text = given.one("max-steps");
  const limit = text === undefined ? Infinity : (parseInteger(text) ?? -1);
  if (limit < 0) throw new UsageError(`--max-steps takes a whole number, not \`${text}\``);
  return limit;
}

async function runToEnd(
  runner: Runner,
  terminal: Terminal,
  limit: number,
  observer: Observer<Violation> | undefined,
): Promise<Stop | Violation> {
  const { state } = runner.machine;
  const hasKeys = (): boolean => state.console.taken < state.console.arrived;
  for (;;) {
    const stop = runner.run(Math.min(limit, state.steps + SLICE), observer, PATIENCE);
    const isStarved = stop.reason === "input";
    const keysBefore = terminal.received;
    await terminal.flush();
    if (isStarved && !hasKeys() && !terminal.hasEnded) await terminal.input();
    const goesOn = isStarved ? terminal.received > keysBefore : stop.reason === "steps" && state.steps < limit;
    if (!goesOn || terminal.isInterrupted) return stop;
  }
}

export const command: Command = {
  usage: "FILE... [OPTION]...",
  description: `Runs a program, from sources or from memory files, with standard input and output as its console.
It ends when the program halts, idles, faults, or wants input that will never come.`,
  flags: {
    ...RUN_FLAGS,
    set: { value: "PLACE=VALUE", help: "sets a register, an input port or a unit such as mem[9] after reset" },
    "max-steps": { value: "N", help: "stops after this many instructions" },
    dump: { value: "SPACE:ADDRESS:COUNT", help: "shows a part of a memory at the end" },
    json: { help: "prints only the final state, as JSON" },
    trace: { help: "prints each instruction and what it changed, on standard error" },
    profile: { help: "prints where the cycles went and what never ran, on standard error" },
    screenshot: { value: "FILE.png", help: "writes a picture of the screen at the end" },
    format: { short: "f", value: "FORMAT", help: "the format of the memory files (default: from their content)" },
    ...LAYOUT_FLAGS,
  },
  examples: ["wirewrap run game.asm --load monitor.asm", "wirewrap run sum.asm --set R1=10 --dump mem:0x100:4 --json"],

  async run(given) {
    const tiering = given.has("trace") ? REFERENCE_ONLY : tieringOf(given);
    if (tiering !== REFERENCE_ONLY) tuneForShortWork();
    const limit = stepLimit(given);
    const set = new Map(given.all("set").map(splitDefine));
    const launch = prepareLaunch(openCatalog(), {
      ...launchRequestOf(given),
      set,
      format: given.one("format"),
      options: layoutOf(given),
    });
    report(launch.warnings);
    const dumps = given.all("dump").map((text) => parseDump(launch.cpu, text));
    const screenshot = given.one("screenshot");
    const camera = screenshot && (await import("../screenshot")).cameraFor(launch.cpu);
    const terminal = new Terminal(given.has("json"));
    const machine = launch.start(
      ({ state }) => terminal.connect(state.console),
      (reset) => noteEmptyReset(launch, reset),
    );
    if (given.has("profile")) machine.profile = new Profile(machine.state.arena);
    const map = new CodeMap(launch.cpu, launch.programs);
    const runner = new Runner(machine, tiering);
    const problems: Diagnostic[] = [];
    const observer = combine(
      combine(guard(runner, map, problems), emptyMemoryNoter(launch, runner)),
      given.has("trace") ? tracer(machine, (line) => terminal.trace(line)) : undefined,
    );
    if (problems.length > 0) throw new Rejection(problems);

    await terminal.open(mayWantKeys(launch.cpu));
    const stop = await runToEnd(runner, terminal, limit, observer).finally(() => terminal.close());
    const reason = stop.reason === "hit" ? "fault" : stop.reason;
    if (machine.profile) stderr.write(formatProfile(reportProfile(machine, map), map));
    if (camera) {
      const inputs = [...launch.programs.flatMap(({ files }) => files), ...launch.cpu.files].map(({ path }) => path);
      saveAll([{ path: absolute(screenshot), content: camera(machine) }], [...inputs, ...given.operands.map(absolute)]);
    }
    if (terminal.isInterrupted) return INTERRUPTED;
    if (given.has("json")) stdout.write(stateAsJson(machine, reason, decodeOutput(terminal.takeOutput()), dumps));
    else {
      // A machine that has printed nothing has its results in its registers.
      if (machine.state.console.printed === 0 && reason !== "fault" && !given.has("trace"))
        stderr.write(summarize(machine, reason));
      stdout.write(formatDumps(machine, dumps));
    }

    if (stop.reason === "hit") report(stop.errors);
    if (stop.reason === "fault") {
      const { message, diagnostic } = describeFault(machine, stop, map.sources);
      if (diagnostic) report([diagnostic]);
      else complain(message);
    }
    return reason === "fault" ? Exit.failed : Exit.done;
  },
};
