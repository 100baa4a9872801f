// Declares the registers that a block of rules lists.
import { bitsFor } from "../text/numbers";
import type { Names } from "./names";
import { fixedBits } from "./spelling";
import type { Survey, Word } from "./survey";

export interface RegisterType {
  readonly name: string;
  readonly width: number;
  /** Whether it is an `operand`, which cannot be sliced, and not a `register file`. */
  readonly isOperand: boolean;
}

const isName = ({ text }: Word): boolean => /^[a-z]\w*$/i.test(text);

export class RegisterFiles {
  readonly declarations: string[] = [];
  private readonly types = new Map<string, RegisterType | undefined>();

  constructor(
    private readonly survey: Survey,
    private readonly names: Names,
    private readonly registerBits: number,
  ) {}

  typeOf(block: string): RegisterType | undefined {
    if (!this.types.has(block)) {
      const words = this.survey.registersOf(block);
      const declared =
        words && (words.every(isName) ? this.declareFile(block, words) : this.declareNumbered(block, words));
      this.types.set(block, declared);
    }
    return this.types.get(block);
  }

  private declareFile(block: string, words: readonly Word[]): RegisterType {
    const length = Math.max(...words.map(({ value }) => value)) + 1;
    const rows: string[][] = [];
    for (const { text, value } of words) {
      if (!rows.some((row) => row[value] === "_")) rows.push(new Array<string>(length).fill("_"));
      rows[rows.findIndex((row) => row[value] === "_")][value] = text;
    }
    const fresh = rows[0].filter((word) => word !== "_" && this.names.claim(word));
    const name = this.names.fresh(block);
    const lists = rows.map((row) => row.join(", ").replace(/(, _)+$/, ""));
    const registers = fresh.length > 0 ? `register ${fresh.join(", ")}: u${this.registerBits}\n` : "";
    this.declarations.push(`${registers}register file ${name} = ${lists.join("\n  also ")}`);
    return { name, width: bitsFor(length), isOperand: false };
  }

  /** `$0` and `7` cannot be names. One row takes all that are a sign and their number; a row for each would multiply. */
  private declareNumbered(block: string, words: readonly Word[]): RegisterType | undefined {
    const count = Math.max(...words.map(({ value }) => value)) + 1;
    const sign = /^\D*/.exec(words[0].text)?.[0] ?? "";
    const others = words.filter(({ text, value }) => text !== `${sign}${value}`);
    if (words.length - others.length !== count || count < 2) return undefined;
    const width = bitsFor(count);
    const stem = this.names.claim("r0") ? "r" : `${this.names.fresh(block)}_`;
    for (let number = 0; number < count; number++) this.names.claim(`${stem}${number}`);
    const run = `${stem}0..${stem}${count - 1}`;
    const file = this.names.fresh("Registers");
    const name = this.names.fresh(block);
    const limit = count < 2 ** width ? `require n < ${count}; ` : "";
    this.declarations.push(
      [
        `register ${run}: u${this.registerBits}`,
        `register file ${file} = ${run}`,
        `operand ${name} {`,
        `  "${sign}{n: u${width}}" { bits n; ${limit}is ${file}[n] }`,
        ...others.map(
          ({ text, value }) => `  "${text}" { bits ${fixedBits(BigInt(value), width)}; alias; is ${stem}${value} }`,
        ),
        "}",
      ].join("\n"),
    );
    return { name, width, isOperand: true };
  }
}
