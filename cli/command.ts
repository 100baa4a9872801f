// What the subcommands have in common: how their arguments are declared, read and shown.
import { InputError } from "../core/text/diagnostic";
import { didYouMean } from "../core/text/suggestion";

export const Exit = { done: 0, failed: 1, usage: 2 } as const;

export interface Flag {
  readonly short?: string;
  /** The name of its value. A flag without one is a switch. */
  readonly value?: string;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export interface Command {
  /** What follows the command's name in its usage line. */
  readonly usage: string;
  readonly description: string;
  readonly flags: Flags;
  readonly examples: readonly string[];
  /** Gives the exit status, or nothing if the process is to go on serving. */
  run(given: CommandLine): number | undefined | Promise<number | undefined>;
}

/** The command line itself is wrong. */
export class UsageError extends InputError {}

export class CommandLine {
  readonly operands: string[] = [];
  private readonly values = new Map<string, string[]>();

  /** Node's `parseArgs` takes as long to load as a short program takes to assemble. */
  constructor(words: readonly string[], flags: Flags) {
    const rest = [...words];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === "--") this.operands.push(...rest.splice(0));
      else if (word.startsWith("-") && word !== "-") this.readFlag(word, flags, rest);
      else this.operands.push(word);
    }
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  /** The last, if the flag is given several times. */
  one(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  all(name: string): readonly string[] {
    return this.values.get(name) ?? [];
  }

  /** Its value is attached, as in `--format=bin` and `-fbin`, or is the next word. */
  private readFlag(word: string, flags: Flags, rest: string[]): void {
    const isLong = word.startsWith("--");
    const equals = word.indexOf("=", 3);
    const written = isLong ? word.slice(0, equals < 0 ? undefined : equals) : word.slice(0, 2);
    const attached = word === written ? undefined : word.slice(written.length + Number(isLong));
    const names = Object.keys(flags);
    const name = names.find((each) => written === (isLong ? `--${each}` : `-${flags[each].short}`));
    if (name === undefined) {
      const known = names.map((each) => `--${each}`);
      throw new UsageError(`unknown option \`${written}\`${didYouMean(written, known)}`);
    }
    const wanted = flags[name].value;
    if (!wanted && attached !== undefined) throw new UsageError(`\`${written}\` takes no value`);
    const value = wanted ? (attached ?? rest.shift()) : "";
    if (value === undefined || (attached === undefined && value.startsWith("--")))
      throw new UsageError(`\`${written}\` needs ${wanted} after it`);
    this.values.set(name, [...this.all(name), value]);
  }
}

export function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

export function helpFor(name: string, { usage, description, flags, examples }: Command): string {
  const rows = Object.entries(flags).map(([flag, { short, value, help }]): [string, string] => [
    `${short ? `-${short}, ` : "    "}--${flag}${value ? ` ${value}` : ""}`,
    help,
  ]);
  const parts = [`${description}\n`, `Usage: ${`wirewrap ${name} ${usage}`.trim()}\n`];
  if (rows.length > 0) parts.push(`Options:\n${table(rows)}`);
  parts.push(`Example${examples.length > 1 ? "s" : ""}:\n${examples.map((example) => `  ${example}\n`).join("")}`);
  return parts.join("\n");
}
