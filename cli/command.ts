// What the subcommands have in common: how their arguments are declared, read and shown.
import { parseArgs } from "node:util";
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
  run(given: Given): number | undefined | Promise<number | undefined>;
}

/** The command line itself is wrong. */
export class UsageError extends InputError {}

export class Given {
  readonly operands: string[] = [];
  private readonly values = new Map<string, string[]>();

  constructor(words: readonly string[], flags: Flags) {
    const options = Object.fromEntries(
      Object.entries(flags).map(([name, { short, value }]) => {
        const type: "string" | "boolean" = value ? "string" : "boolean";
        return [name, short ? { type, short } : { type }] as const;
      }),
    );
    for (const token of parseArgs({ args: [...words], options, strict: false, tokens: true }).tokens) {
      if (token.kind === "positional") this.operands.push(token.value);
      if (token.kind !== "option") continue;
      const { name, rawName, value } = token;
      if (!Object.hasOwn(flags, name)) {
        throw new UsageError(
          `unknown option \`${rawName}\`${didYouMean(
            rawName,
            Object.keys(flags).map((each) => `--${each}`),
          )}`,
        );
      }
      if (flags[name].value && (value === undefined || (!token.inlineValue && value.startsWith("--"))))
        throw new UsageError(`\`${rawName}\` needs ${flags[name].value} after it`);
      if (!flags[name].value && value !== undefined) throw new UsageError(`\`${rawName}\` takes no value`);
      this.values.set(name, [...this.all(name), value ?? ""]);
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
