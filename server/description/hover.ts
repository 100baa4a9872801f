import type { Hover } from "vscode-languageserver";
import { stepRowsOf } from "../../core/isa/microcode/listing";
import { referenceOf } from "../../core/isa/reference";
import { isPlainType, plainType } from "../../core/isa/number-types";
import { type Entity, describe } from "../../core/isa/scope";
import { tokenize } from "../../core/isa/syntax/lexer";
import { counted, decimal } from "../../core/text/numbers";
import { type Span, lineOf, touches } from "../../core/text/source-file";
import { cyclesText, inEveryBase } from "../analysis/wording";
import { type At, type DescriptionContext, offsetOf, rangeOf } from "../context";
import { type Block, type Code, columns, facts, markup } from "../markup";
import { cursorContextAt, wordsIn } from "./cursor-context";
import { BUILT_INS, exampleOf } from "./words";

const MOST_SPELLINGS = 24;

type Answer = { readonly span: Span; readonly blocks: readonly Block[] } | undefined;

const isa = (code: string): Code => ({ code, language: "wirewrap-isa" });

export function hover(context: DescriptionContext, { position }: At): Hover | undefined {
  const offset = offsetOf(context.file, position);
  const answer = aboutName(context, offset) ?? aboutInstruction(context, offset) ?? aboutWord(context, offset);
  return answer && { contents: markup(context.abilities.hoverMarkup, answer.blocks), range: rangeOf(answer.span) };
}

function sizeOf(entity: Entity): string | undefined {
  if (entity.kind === "memory") return `${counted(entity.size, "unit")} of ${counted(entity.unitBits, "bit")}`;
  if (entity.kind === "choice") return counted(entity.rows.length, "row");
  if (entity.kind === "number") return `${counted(entity.width, "bit")}, ${decimal(entity.min)}…${decimal(entity.max)}`;
  return "width" in entity && entity.width !== undefined ? counted(entity.width, "bit") : undefined;
}

export const describeEntity = (name: string, entity: Entity): Block[] => [
  facts(`\`${name}\` is ${describe(entity)}`, sizeOf(entity)),
  "documentation" in entity && entity.documentation,
];

function aboutName({ description, file }: DescriptionContext, offset: number): Answer {
  const [mention] = description.mentions.at(file, offset);
  if (!mention) return undefined;
  const { text, span, declaration, entity } = mention;
  const line = declaration.file
    .lineText(lineOf(declaration))
    .replace(/\s*##.*/, "")
    .trim();
  const details = entity ? describeEntity(text, entity) : [];
  return { span, blocks: [isa(line), ...details] };
}

/** On an instruction's syntax: what it comes to for each of its mnemonics. */
function aboutInstruction({ description: { cpu }, file }: DescriptionContext, offset: number): Answer {
  const pattern = cpu.instructions.find(({ declaration }) => touches(declaration, file.path, offset));
  if (!pattern) return undefined;
  const entries = referenceOf({ ...cpu, instructions: [pattern], pseudos: [] }).instructions.slice(0, MOST_SPELLINGS);
  const rows = entries.map(({ syntax, encoding, cycles, flags }) => [
    syntax,
    encoding,
    cycles ? cyclesText(cycles) : "",
    flags.join(" "),
  ]);
  const steps = (cpu.microcode ? stepRowsOf(cpu.microcode, pattern) : [])
    .slice(0, MOST_SPELLINGS)
    .map(({ opcode, condition, fetch, steps: own }) => [opcode, condition, [...fetch, ...own].join(", ")]);
  const tables = [rows, steps].map((table) => table.length > 0 && { code: columns(table) });
  return { span: pattern.declaration, blocks: [tables[0], pattern.documentation, tables[1]] };
}

function aboutWord({ description, file }: DescriptionContext, offset: number): Answer {
  const { line } = file.positionAt(offset);
  const token = tokenize(file, file.lineStart(line), file.lineEnd(line)).find(
    ({ kind, start, end }) => start <= offset && offset <= end && (kind === "word" || kind === "number"),
  );
  if (!token) return undefined;
  const { text, start, end } = token;
  const span = file.span(start, end);
  const value = Number(text.replaceAll("_", ""));
  if (token.kind === "number") {
    const bitsPerDigit = { "0x": 4, "0b": 1 }[text.slice(0, 2)];
    const width = bitsPerDigit && counted((text.replaceAll("_", "").length - 2) * bitsPerDigit, "bit");
    return Number.isSafeInteger(value)
      ? { span, blocks: [facts(width || undefined, inEveryBase(value, description.cpu.codeMemory.wordBits))] }
      : undefined;
  }
  if (isPlainType(text) && Number(text.slice(1)) <= 53)
    return { span, blocks: describeEntity(text, plainType(text[0], Number(text.slice(1)))) };
  const cursorContext = cursorContextAt(file, start);
  const isHead = cursorContext.line.every((each) => each.text === "hidden");
  const word = (isHead ? wordsIn(cursorContext).words : BUILT_INS).get(text);
  return word && { span, blocks: [isa(exampleOf(word)), word[1]] };
}
