// What a reader wants to know about a CPU, as plain data: for `wirewrap doc` and the editor's instruction reference.
import { attempt } from "../text/diagnostic";
import { type Span, textOf } from "../text/source-file";
import { representativeShapes } from "./check/meanings";
import { effectsOf } from "./meaning/effects";
import { lowerAnyInstance } from "./meaning/lower-instruction";
import type { Bounds } from "./meaning/values";
import type {
  BitItem,
  Choice,
  Cpu,
  Device,
  Memory,
  NumberType,
  Parameter,
  Pattern,
  Register,
  RegisterFile,
} from "./model";

export interface Reference {
  readonly memories: readonly Memory[];
  readonly registers: readonly RegisterRun[];
  readonly devices: readonly Device[];
  readonly interrupts: readonly string[];
  /** One for each mnemonic and syntax. */
  readonly instructions: readonly InstructionEntry[];
  readonly pseudos: readonly Entry[];
  /** The operands and tables that the entries name. */
  readonly operands: readonly OperandEntry[];
  /** The register files and the declared numbers that the entries name. */
  readonly fieldTypes: readonly (RegisterFile | NumberType)[];
}

/** Registers that are declared together and differ only in their names. */
export interface RegisterRun {
  /** `A, B` or `R0…R7`. */
  readonly names: string;
  readonly first: Register;
}

export interface Entry {
  /** Its first word, without the parts that may be left out. */
  readonly mnemonic: string;
  /** `add {d: R}, {s: Source}` */
  readonly syntax: string;
  /**
   * The fields, highest first: `0001 d:4 s:6`. `x` is an unused bit, `+` starts a further word, and in a row `mode=`
   * starts a group. Empty for a pseudo-instruction.
   */
  readonly encoding: string;
  /** What a pseudo-instruction stands for. */
  readonly expansion: readonly string[];
  readonly documentation: string;
  readonly assumptions: readonly string[];
  /** Whether it is only another spelling. */
  readonly isAlias: boolean;
  readonly declaration: Span;
}

export interface InstructionEntry extends Entry {
  /** Over all its operands. Absent if the description gives none. */
  readonly cycles: Bounds | undefined;
  /** The flags that it may write. */
  readonly flags: readonly string[];
}

export interface OperandEntry {
  readonly choice: Choice;
  readonly rows: readonly Entry[];
}

/** A pattern for which more mnemonics than this can be spelled is listed once, with its tables as operands. */
const MOST_SPELLINGS = 256;

const references = new WeakMap<Cpu, Reference>();

export function referenceOf(cpu: Cpu): Reference {
  let reference = references.get(cpu);
  if (!reference) {
    const [instructions, pseudos] = [cpu.instructions, cpu.pseudos].map((patterns) =>
      patterns.filter(({ syntax }) => syntax).flatMap(spellingsOf),
    );
    reference = {
      memories: cpu.memories.filter(({ hidden }) => !hidden),
      registers: runsOf(cpu.registers.filter(({ hidden, device }) => !hidden && !device)),
      devices: cpu.devices,
      interrupts: cpu.rules.flatMap(({ interrupt }) => interrupt ?? []),
      instructions: instructions.map((spelling) => ({ ...entryOf(spelling), ...measure(cpu, spelling) })),
      pseudos: pseudos.map(entryOf),
      fieldTypes: [...new Set([...instructions, ...pseudos].flatMap(fieldTypesIn))],
      operands: [...choicesIn([...instructions, ...pseudos], new Set())].map((choice) => ({
        choice,
        rows: choice.rows.map(entryOf),
      })),
    };
    references.set(cpu, reference);
  }
  return reference;
}

function runsOf(registers: readonly Register[]): RegisterRun[] {
  const likeness = ({ role, width, count, documentation }: Register): string =>
    [role, width, count, documentation].join();
  const stem = ({ name }: Register): string => (/\d$/.test(name) ? name.replace(/\d+$/, "") : "");
  const runs: Register[][] = [];
  for (const register of registers) {
    const run = runs.at(-1);
    if (run && likeness(run[0]) === likeness(register) && stem(run[0]) === stem(register)) run.push(register);
    else runs.push([register]);
  }
  return runs.map((run) => ({
    first: run[0],
    names:
      run.length > 2 && stem(run[0]) ? `${run[0].name}…${run.at(-1)?.name}` : run.map(({ name }) => name).join(", "),
  }));
}

/** A table that spells a mnemonic. One with an empty row, such as a condition, only varies it. */
const isMnemonicPart = ({ text }: Pattern, { name, type }: Parameter): boolean =>
  type.kind === "choice" &&
  type.isTable &&
  text.split(" ")[0].includes(`{${name}}`) &&
  type.rows.every((row) => row.text !== "");

/** The pattern once for each mnemonic, with each table that spells it cut down to one row. */
function spellingsOf(pattern: Pattern): Pattern[] {
  let spellings = [pattern];
  for (const [index, parameter] of pattern.parameters.entries()) {
    const { type } = parameter;
    if (type.kind !== "choice" || !isMnemonicPart(pattern, parameter)) continue;
    const rows = type.rows.flatMap(spellingsOf);
    if (spellings.length * rows.length > MOST_SPELLINGS) continue;
    spellings = spellings.flatMap((spelling) =>
      rows.map((row) => withParameter(spelling, index, { ...parameter, type: { ...type, name: "", rows: [row] } })),
    );
  }
  return spellings;
}

function withParameter(pattern: Pattern, index: number, parameter: Parameter): Pattern {
  const old = pattern.parameters[index];
  const swap = (items: readonly BitItem[]): BitItem[] =>
    items.map((item) => ("parameter" in item && item.parameter === old ? { ...item, parameter } : item));
  return {
    ...pattern,
    parameters: pattern.parameters.with(index, parameter),
    syntax: pattern.syntax?.map((part) => (part === old ? parameter : part)),
    groups: new Map([...pattern.groups].map(([group, items]) => [group, swap(items)])),
    extensions: pattern.extensions.map(swap),
  };
}

/** The row that `spellingsOf` has left. It takes the name away from such a table. */
const chosenRow = ({ type }: Parameter): Pattern | undefined =>
  type.kind === "choice" && type.name === "" ? type.rows[0] : undefined;

/** The chosen rows, innermost first, and then the pattern. */
const layersOf = (pattern: Pattern): Pattern[] => [
  ...pattern.parameters.flatMap((parameter) => chosenRow(parameter) ?? []).flatMap(layersOf),
  pattern,
];

function choicesIn(patterns: readonly Pattern[], found: Set<Choice>): Set<Choice> {
  for (const { type } of patterns.flatMap(({ parameters }) => parameters)) {
    if (type.kind !== "choice" || found.has(type)) continue;
    if (type.name) found.add(type);
    choicesIn(type.rows, found);
  }
  return found;
}

const fieldTypesIn = ({ parameters }: Pattern): (RegisterFile | NumberType)[] =>
  parameters.flatMap(({ type }) => {
    if (type.kind === "choice") return type.rows.flatMap(fieldTypesIn);
    if (type.kind === "register list") return type.file;
    return type.declaration ? type : [];
  });

const syntaxOf = ({ syntax = [] }: Pattern): string =>
  syntax
    .map((part) => {
      if (typeof part === "string") return part;
      const row = chosenRow(part);
      return row ? syntaxOf(row) : `{${part.name}: ${part.type.name}}`;
    })
    .join("");

function entryOf(pattern: Pattern): Entry {
  const layers = layersOf(pattern);
  const syntax = syntaxOf(pattern);
  const groups = [...pattern.groups].map(([group, items]) => (group ? `${group}=` : "") + fieldsOf(items));
  const extensions = layers.flatMap((layer) => layer.extensions).map((items) => `+ ${fieldsOf(items)}`);
  const fill = (hole: string): string => {
    const parameter = pattern.parameters.find(({ name }) => name === hole);
    const row = parameter && chosenRow(parameter);
    return row ? syntaxOf(row) : `{${hole}}`;
  };
  return {
    mnemonic: syntax.replace(/\{.*?\}/g, "").split(" ")[0],
    syntax,
    encoding: [groups.join("; "), ...extensions].join(" ").trim(),
    expansion: pattern.expansion.map(({ parts }) =>
      parts.map((part) => (typeof part === "string" ? part : fill(textOf(part.span)))).join(""),
    ),
    documentation: layers.flatMap(({ documentation }) => documentation || []).join(" "),
    assumptions: layers.flatMap(({ assumptions }) => assumptions),
    isAlias: layers.some(({ alias }) => alias),
    declaration: layers[0].declaration,
  };
}

function fieldsOf(items: readonly BitItem[]): string {
  return items
    .map((item) => {
      if (item.kind === "fixed") return item.value.toString(2).padStart(item.width, "0");
      if (item.kind === "unused") return item.width > 4 ? `x:${item.width}` : "x".repeat(item.width);
      const { name, type } = item.parameter;
      if (item.kind === "field") {
        const isWhole = type.kind !== "choice" && item.width === type.width;
        return isWhole ? `${name}:${item.width}` : `${name}[${item.low + item.width - 1}:${item.low}]`;
      }
      const row = chosenRow(item.parameter);
      if (row) return fieldsOf(row.groups.get(item.group) ?? []);
      const width = widthOfItem(item);
      return `${name}${item.group && `.${item.group}`}${Number.isNaN(width) ? "" : `:${width}`}`;
    })
    .filter(Boolean)
    .join(" ");
}

/** NaN if it differs from row to row. */
function widthOfItem(item: BitItem): number {
  if (item.kind !== "group") return item.width;
  const { type } = item.parameter;
  const widths = (type.kind === "choice" ? type.rows : []).map(({ groups }) =>
    (groups.get(item.group) ?? []).reduce((sum, inner) => sum + widthOfItem(inner), 0),
  );
  return widths.every((width) => width === widths[0]) ? (widths[0] ?? NaN) : NaN;
}

/** A meaning with a mistake in it has no effects here; the checker reports it. */
function measure(cpu: Cpu, pattern: Pattern): Pick<InstructionEntry, "cycles" | "flags"> {
  const effects = representativeShapes(pattern).flatMap(
    (shape) => attempt([], () => effectsOf(cpu, lowerAnyInstance(cpu, shape))) ?? [],
  );
  const counts = effects.flatMap(({ cycles }) => cycles ?? []);
  const written = new Set(effects.flatMap(({ writes }) => writes));
  return {
    cycles:
      counts.length > 0
        ? { min: Math.min(...counts.map(({ min }) => min)), max: Math.max(...counts.map(({ max }) => max)) }
        : undefined,
    flags: cpu.registers.filter((each) => each.role === "flag" && written.has(each)).map(({ name }) => name),
  };
}
