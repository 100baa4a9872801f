// A CPU's reference as Markdown.
import { hex } from "../text/numbers";
import { textOf } from "../text/source-file";
import { HOUSE_DIALECT } from "./build/house-dialect";
import type { Bounds } from "./meaning/values";
import { stepRowsOf } from "./microcode/listing";
import { labelOfPin, pinsOf, readWiring } from "./microcode/wiring";
import type { Cpu, Device, Interval, Memory, Microcode, NumberType, RegisterFile } from "./model";
import { type Entry, type OperandEntry, type RegisterRun, referenceOf } from "./reference";

const LEGEND =
  "An encoding lists its fields from the highest bit: `d:4` is four bits of `d`, `x` is unused, and `+` starts a " +
  "further word. An operand may bring such words too; they come first. The flags are those that it may write.";

const code = (text: string): string => (text.includes("`") ? `\`\` ${text} \`\`` : text && `\`${text}\``);

const oneLine = (text: string): string => text.replace(/\s*\n\s*/g, " ");

/** Nothing if it has no rows. Columns that are empty throughout are left out. */
function table(headings: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const isUsed = headings.map((_, column) => rows.some((row) => row[column]));
  const line = (cells: readonly string[]): string =>
    `| ${cells
      .filter((_, column) => isUsed[column])
      .map((cell) => oneLine(cell).replaceAll("|", "\\|"))
      .join(" | ")} |`;
  return [[headings, headings.map(() => "---"), ...rows].map(line).join("\n")];
}

const section = (title: string, blocks: readonly string[]): string[] => (blocks.length > 0 ? [title, ...blocks] : []);

const range = ({ min, max }: Bounds): string => (min === max ? String(min) : `${min}–${max}`);

const addresses = ({ addressBits }: Memory, { first, last }: Interval): string =>
  [...new Set([first, last])].map((address) => hex(address, addressBits)).join("–");

const meaningOf = ({ documentation, assumptions, isAlias }: Entry): string =>
  [documentation || (isAlias ? "Another spelling." : ""), ...assumptions.map((text) => `_Assumption:_ ${text}`)]
    .join(" ")
    .trim();

const memoryRow = (memory: Memory): string[] => [
  code(memory.name),
  `${memory.size.toLocaleString("en")} × ${memory.unitBits} bits`,
  memory.wordBits > memory.unitBits ? `${memory.wordBits} bits, ${memory.littleEndian ? "little" : "big"}-endian` : "",
  memory.readOnly.map((interval) => addresses(memory, interval)).join(", "),
  memory.documentation,
];

const registerRow = (cpu: Cpu, { names, first }: RegisterRun): string[] => [
  code(names),
  first === cpu.counter?.register ? "program counter" : first.role,
  first.count === undefined ? String(first.width) : `${first.count} × ${first.width}`,
  first.documentation,
];

const deviceRow = ({ name, place, documentation }: Device): string[] => [
  code(name),
  place ? `${code(place.memory.name)} ${addresses(place.memory, place.addresses)}` : "",
  documentation,
];

function operandSection({ choice, rows }: OperandEntry): string[] {
  const blocks = [`### ${choice.name}`];
  if (choice.documentation) blocks.push(oneLine(choice.documentation));
  const cells = rows.map((row) => [code(row.syntax.trim()) || "(nothing)", code(row.encoding), meaningOf(row)]);
  return [...blocks, ...table(["syntax", "encoding", "meaning"], cells)];
}

function describeOrigin({ anchor, offset }: NumberType): string {
  if (anchor === undefined) return offset ? String(offset) : "";
  if (typeof anchor !== "string") return code(textOf(anchor.expression.span));
  return `${anchor === "here" ? "this instruction" : "the next instruction"}${offset ? ` + ${offset}` : ""}`;
}

function describeNumber(type: NumberType): string {
  const { width, min, max, signed, anchor, step, documentation } = type;
  const origin = describeOrigin(type);
  return [
    `${width} bits, ${min}…${signed && anchor ? -min - 1 : max}`,
    step === 1 ? "" : `, in steps of ${step}`,
    origin && `, counted from ${origin}`,
    `. ${documentation}`,
  ]
    .join("")
    .trim();
}

const describeFile = ({ members }: RegisterFile): string =>
  members.flatMap((member, number) => (member ? `${code(member.name)} ${number}` : [])).join(", ");

/** `hasTitle` is false for a part of a page that introduces the CPU in its own words. */
const CHIP_BITS = 8;

function microcodeBlocks(microcode: Microcode): string[] {
  const wiring = readWiring(microcode, []);
  const parts = 2 ** pinsOf(wiring, "part").length;
  const partBits = wiring.data.length / parts;
  const chips = Math.ceil(partBits / CHIP_BITS);
  const pins = Array.from({ length: CHIP_BITS }, (_, index) => CHIP_BITS - 1 - index);
  const chipRows = Array.from({ length: parts * chips }, (_, index) => {
    const part = Math.floor(index / chips);
    const lane = index % chips;
    const name = [parts > 1 && `part ${part}`, (chips > 1 || parts === 1) && `lane ${lane}`].filter(Boolean).join(", ");
    const own = wiring.data.slice(part * partBits, (part + 1) * partBits).slice(lane * CHIP_BITS);
    return [name, ...pins.map((pin) => (own[pin] ? code(labelOfPin(own[pin])) : ""))];
  });
  const rows = stepRowsOf(microcode);
  const spell = (steps: readonly string[]): string => code(steps.join(", "));
  // The fetch is told once if it is common to all.
  const fetches = new Set(rows.filter(({ opcode }) => opcode).map(({ fetch }) => spell(fetch)));
  const stepRows = rows.map(({ opcode, instruction, condition, fetch, steps }) => [
    code(opcode),
    code(instruction),
    condition,
    spell(fetches.size === 1 ? steps : [...fetch, ...steps]),
  ]);
  return [
    oneLine(microcode.documentation),
    "These are the pins of the control ROM. `~` marks a line that is active low, or an inverted address line.",
    ...table(["pin", "carries"], wiring.address.map((pin, line) => [`A${line}`, code(labelOfPin(pin))]).reverse()),
    ...table(["chip", ...pins.map((pin) => `D${pin}`)], chipRows.reverse()),
    ...table(
      ["signal", "notes"],
      microcode.signals.filter((each) => each.documentation).map((each) => [code(each.name), each.documentation]),
    ),
    fetches.size === 1 && !fetches.has("") ? `Every instruction starts with the micro-steps ${[...fetches][0]}.` : "",
    ...table(["opcode", "instruction", "where", "micro-steps"], stepRows),
  ];
}

export function referencePage(cpu: Cpu, hasTitle = true): string {
  const { memories, registers, devices, interrupts, instructions, pseudos, operands, fieldTypes } = referenceOf(cpu);
  const title = hasTitle ? [`# ${cpu.name}`, oneLine(cpu.documentation)] : [];
  const blocks = [
    ...title,
    ...section("## Assumptions", [cpu.assumptions.map((text) => `- ${text}`).join("\n")].filter(Boolean)),
    ...section("## Memories", table(["name", "size", "word", "read-only", "notes"], memories.map(memoryRow))),
    ...section(
      "## Registers",
      table(
        ["name", "kind", "bits", "notes"],
        registers.map((run) => registerRow(cpu, run)),
      ),
    ),
    ...section("## Devices", table(["name", "place", "notes"], devices.map(deviceRow))),
    interrupts.length > 0 ? `Interrupts, most urgent first: ${interrupts.map(code).join(", ")}.` : "",
    "## Instructions",
    LEGEND + (cpu.clockHz ? ` The clock is ${cpu.clockHz.toLocaleString("en")} Hz.` : ""),
    ...table(
      ["syntax", "encoding", "cycles", "flags", "meaning"],
      instructions.map((entry) => [
        code(entry.syntax),
        code(entry.encoding),
        entry.cycles ? range(entry.cycles) : "",
        entry.flags.join(" "),
        meaningOf(entry),
      ]),
    ),
    ...section(
      "## Pseudo-instructions",
      table(
        ["syntax", "stands for", "meaning"],
        pseudos.map((entry) => [code(entry.syntax), entry.expansion.map(code).join(", "), meaningOf(entry)]),
      ),
    ),
    ...section("## Operands", [
      ...table(
        ["type", "holds"],
        fieldTypes.map((type) => [code(type.name), type.kind === "number" ? describeNumber(type) : describeFile(type)]),
      ),
      ...operands.flatMap(operandSection),
    ]),
    ...section(
      "## Directives",
      table(
        ["name", "meaning"],
        cpu.dialect.directives
          .filter((directive) => !HOUSE_DIALECT.directives.includes(directive))
          .map(({ name, documentation }) => [code(name), documentation]),
      ),
    ),
    ...section("## Microcode", cpu.microcode ? microcodeBlocks(cpu.microcode) : []),
    ...section(
      "## Lookup ROMs",
      table(
        ["name", "size", "notes"],
        cpu.lookupRoms.map(({ name, size, unitBits, documentation }) => [
          code(name),
          `${size} × ${unitBits} bits`,
          documentation,
        ]),
      ),
    ),
    ...section(
      "## Output files",
      table(
        ["name", "settings"],
        [...cpu.outputs, ...cpu.romOutputs].map(({ name, options }) => [
          code(name),
          [...options].map((option) => option.join(" ")).join("; "),
        ]),
      ),
    ),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
