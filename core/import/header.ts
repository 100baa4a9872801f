// The start of an imported description: its memories, its counter and its dialect.
import type { Bank } from "../customasm/layout/bank";
import { evaluateEarly } from "../customasm/layout/constants";
import type { Declared } from "../customasm/read";
import { integerOf } from "../customasm/values/value";
import { WIDEST_UNIT } from "../isa/number-types";
import { InputError } from "../text/diagnostic";
import { bitsFor, hex } from "../text/numbers";
import type { Translator } from "./translator";

interface Memory {
  readonly name: string;
  readonly unitBits: number;
  readonly banks: Bank[];
}

const LEAST_ADDRESS_BITS = 16;

/** The bank of the program's first instruction, or else the first that has an output. */
function codeBankOf({ outline }: Declared): Bank | undefined {
  const bank = outline.items.find(({ kind }) => kind === "instruction")?.bank;
  return bank?.node ? bank : [...outline.banks.values()].find(({ output }) => output !== undefined);
}

/** The banks must have been defined. */
export function unitBitsOf(declared: Declared): number {
  const { outline, evaluator } = declared;
  const bank = codeBankOf(declared);
  const older = outline.items.find(({ node }) => node.kind === "bits");
  const said = older?.node.kind === "bits" ? integerOf(evaluateEarly(older.node.operand, older, evaluator)) : undefined;
  const bits = bank && bank.unitBits !== 8 ? bank.unitBits : Number(said ?? 8);
  if (bits > WIDEST_UNIT)
    throw new InputError(`the rules are for units of ${bits} bits, and a description's have at most ${WIDEST_UNIT}`);
  return bits;
}

const endOf = ({ start, capacity, unitBits }: Bank): number => Number(start) + capacity / unitBits;

const overlap = (a: Bank, b: Bank): boolean => Number(a.start) < endOf(b) && Number(b.start) < endOf(a);

/** Each bank lies at its own addresses. One whose addresses are taken, or whose units differ, opens another memory. */
function memoriesOf(declared: Declared, { names, unitBits }: Translator): Memory[] {
  const code = codeBankOf(declared);
  const memories: Memory[] = [{ name: "mem", unitBits, banks: code ? [code] : [] }];
  for (const bank of declared.outline.banks.values()) {
    if (bank === code || bank.unitBits > WIDEST_UNIT) continue;
    const bits = bank.unitBits === code?.unitBits ? unitBits : bank.unitBits;
    const home = memories.find((each) => each.unitBits === bits && !each.banks.some((other) => overlap(bank, other)));
    if (home) home.banks.push(bank);
    else memories.push({ name: names.fresh(bank.node?.name ?? "data"), unitBits: bits, banks: [bank] });
  }
  return memories;
}

function addressBitsOf({ banks }: Memory, least: number): number {
  const ends = banks.map((bank) => (bank.capacity < Infinity ? endOf(bank) : Number(bank.start) + 1));
  return Math.min(WIDEST_UNIT, Math.max(LEAST_ADDRESS_BITS, least, ...ends.map(bitsFor)));
}

/** `widestField` is the width of the widest number in an instruction, which may be an address. */
export function writeHeader(
  id: string,
  declared: Declared,
  translator: Translator,
  widestField: number,
  isPreprocessed: boolean,
): string {
  const { names, unitBits, expressions } = translator;
  const memories = memoriesOf(declared, translator);
  const counter = names.claim("pc") ? "pc" : names.fresh("program_counter");
  const dialect = [
    "# A source that brings its rules is still assembled by them. One without is assembled by the syntax below.",
    isPreprocessed && "preprocessor c",
    "language customasm",
    ...memories.flatMap(({ name, banks }) => banks.map(({ node }) => `bank "${node?.name}" = ${name}`)),
    'numbers "0x{hex}", "0b{binary}", "0o{octal}", "${hex}", "%{binary}", "{decimal}"',
    counter === "pc" && 'expression "pc" = here',
    'expression "{x}`{bits}" = x & ((1 << bits) - 1)',
    'expression "{x}[{high}:{low}]" = (x >> low) & ((2 << (high - low)) - 1)',
    ...expressions,
    'directive "#addr" = org',
    'directive "#res" = reserve',
    ...[8, 16, 32].filter((bits) => bits % unitBits === 0).map((bits) => `directive "#d${bits}" = data i${bits}`),
  ];
  return [
    "## Imported from customasm rules, which give syntax and bits. To run programs, check the sizes of the memory and the",
    "## registers, and write what each instruction does between its braces.",
    `cpu ${id} "${id}"`,
    "",
    ...memories.map((each) => `memory ${each.name}: u${each.unitBits}[${hex(2 ** addressBitsOf(each, widestField))}]`),
    `counter ${counter}: u${addressBitsOf(memories[0], widestField)} in mem`,
    "",
    "dialect {",
    ...dialect.filter(Boolean).map((setting) => `  ${setting}`),
    "}",
  ].join("\n");
}
