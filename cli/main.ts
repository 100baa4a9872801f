import { NoMeanings, Rejection } from "../core/project/rejection";
import { InputError } from "../core/text/diagnostic";
import { didYouMean } from "../core/text/suggestion";
import { version } from "../package.json";
import { type Command, CommandLine, Exit, UsageError, helpFor, table } from "./command";
import { stderr, stdout } from "./output";
import { advise, complain, report } from "./report";

/** Each is loaded only when it is asked for, which keeps start-up short. */
const COMMANDS = new Map<string, [summary: string, load: () => Promise<{ command: Command }>]>([
  ["asm", ["assemble a program", () => import("./commands/asm")]],
  ["run", ["run a program, with this terminal as its console", () => import("./commands/run")]],
  ["test", ["run the tests that a program declares in comments", () => import("./commands/test")]],
  ["compare", ["find where a simulation of your hardware goes wrong", () => import("./commands/compare")]],
  ["exercise", ["write a random test program for your hardware", () => import("./commands/exercise")]],
  ["disasm", ["turn a memory file back into source", () => import("./commands/disasm")]],
  ["check", ["report the problems in sources and .isa files", () => import("./commands/check")]],
  ["import", ["turn customasm rules into a .isa file", () => import("./commands/import")]],
  ["doc", ["write a CPU's reference in Markdown", () => import("./commands/doc")]],
  ["rom", ["write a CPU's control ROM and lookup ROMs", () => import("./commands/rom")]],
  ["init", ["start a project with a CPU of your own", () => import("./commands/init")]],
  ["cpus", ["list the bundled CPUs", () => import("./commands/cpus")]],
  ["lsp", ["serve the Language Server Protocol", () => import("./commands/lsp")]],
  ["dap", ["serve the Debug Adapter Protocol", () => import("./commands/dap")]],
]);

const OVERVIEW = `Wirewrap ${version}: tools for CPUs that you built yourself.

Usage: wirewrap COMMAND [OPTION]... [FILE]...

Commands:
${table([...COMMANDS].map(([name, [summary]]) => [name, summary]))}
\`wirewrap COMMAND --help\` explains each. The exit status is 0 when done, 1 after an error in
a file or a fault in the program, and 2 for wrong usage.

Example:
  wirewrap run hello.asm --cpu my-cpu.isa
`;

const isHelp = (word: string): boolean => word === "--help" || word === "-h";

function show(text: string): number {
  stdout.write(text);
  return Exit.done;
}

async function dispatch([name, ...words]: readonly string[]): Promise<number | undefined> {
  if (name === undefined) {
    stderr.write(OVERVIEW);
    return Exit.usage;
  }
  if (name === "--version" || name === "-V") return show(`${version}\n`);
  if (name === "help" && words.length > 0) return dispatch([words[0], "--help"]);
  if (name === "help" || isHelp(name)) return show(OVERVIEW);
  const load = COMMANDS.get(name)?.[1];
  if (!load) throw new UsageError(`unknown command \`${name}\`${didYouMean(name, COMMANDS.keys())}`);
  const { command } = await load();
  return words.some(isHelp) ? show(helpFor(name, command)) : command.run(new CommandLine(words, command.flags));
}

async function explain(error: unknown, name: string): Promise<number> {
  const { advised, adviceToRun } = await import("./advice");
  if (error instanceof Rejection) {
    report(advised(error.diagnostics, error.attempt));
    return Exit.failed;
  }
  if (!(error instanceof InputError)) throw error;
  complain(error.message);
  const advice = error instanceof NoMeanings ? adviceToRun(error.attempt) : undefined;
  if (advice) advise(advice);
  if (error instanceof UsageError) stderr.write(`See \`wirewrap ${COMMANDS.has(name) ? `${name} ` : ""}--help\`.\n`);
  return Exit.usage;
}

/** Left to itself, Node would first wait for the engine to optimize code that will never run again. */
async function exit(status: number | undefined): Promise<void> {
  if (status === undefined) return;
  process.exitCode = status;
  await stdout.flush();
  await stderr.flush();
  process.exit();
}

const words = process.argv.slice(2);
void dispatch(words)
  .catch((error: unknown) => explain(error, words[0]))
  .then(exit);
