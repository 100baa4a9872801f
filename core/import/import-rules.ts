// Writes a description with the syntax and the encodings of a program's customasm rules.
import type { Preprocessed } from "../program/program";
import { defineBanks } from "../customasm/layout/bank-definitions";
import { spanOfRule } from "../customasm/matching/patterns";
import { readCustomasm } from "../customasm/read";
import type { Rule } from "../customasm/syntax/tree";
import type { Sources } from "../program/sources";
import type { Cpu } from "../isa/model";
import { type Diagnostic, isError, warningAt } from "../text/diagnostic";
import { lineOf } from "../text/source-file";
import { declarationsOf } from "./declarations";
import { decodeProbe, findDrift } from "./drift";
import { unitBitsOf, writeHeader } from "./header";
import { type Probe, Prober } from "./probes";
import type { Declaration } from "./pseudos";
import { Survey, mnemonicOf } from "./survey";
import { Untranslatable } from "./symbolic";
import { Translator } from "./translator";

export interface Import {
  readonly text: string;
  readonly ruleCount: number;
  readonly leftOutCount: number;
  /** A warning for each rule that was left out or came out otherwise; errors if the rules cannot be read. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Builds a description from its text, and finds what is wrong with it. */
export type Checker = (text: string) => { readonly cpu: Cpu; readonly problems: readonly Diagnostic[] };

interface Row extends Declaration {
  readonly rule: Rule;
  isAlias: boolean;
}

const MOST_ROUNDS = 24;
const HELPERS_HEADING = "# Other rules use these to make their bits. They need no meaning.";

const operandCount = ({ text }: Row): number => text.match(/\{\w+:/g)?.length ?? 0;

/** It has more operands, or is the same instruction without a mark that only chooses among forms. */
function isPlainer(row: Row, other: Row): boolean {
  if (operandCount(row) !== operandCount(other)) return operandCount(row) > operandCount(other);
  return mnemonicOf(row.rule) === mnemonicOf(other.rule) && row.rule.pattern.length < other.rule.pattern.length;
}

/** The declarations on their way to a description that has no errors. */
class Draft {
  readonly leftOut = new Map<Rule, string>();
  private rows: Row[] = [];
  private rowsByLine = new Map<number, Row>();

  constructor(
    private readonly translator: Translator,
    prober: Prober,
    rules: readonly Rule[],
  ) {
    for (const rule of rules) {
      try {
        const declarations = declarationsOf(rule, translator, prober);
        // Bits that other instructions account for are left to those, which is tried first.
        this.rows.push(...declarations.map((each) => ({ ...each, rule, isAlias: each.kind === "bits" })));
      } catch (error) {
        if (!(error instanceof Untranslatable)) throw error;
        this.leftOut.set(rule, error.message);
      }
    }
  }

  get widestField(): number {
    const instructions = this.rows.filter(({ kind }) => kind === "instruction").map(({ text }) => text);
    return Math.max(0, ...(instructions.join().match(/(?<=: (?:[usi]|Low))\d+/g) ?? []).map(Number));
  }

  /** What users write comes first: there they add meanings, and of two equal encodings the first is decoded. */
  write(header: string): string {
    const { survey, registers, numbers, choices } = this.translator;
    const helpers = this.rows.filter(({ rule }) => survey.helpers.has(rule));
    const own = this.rows.filter((row) => !helpers.includes(row));
    const ownTypes = this.typesUsedBy(own);
    const helperTypes = new Set([...this.typesUsedBy(helpers)].filter((name) => !ownTypes.has(name)));
    const declare = (names: ReadonlySet<string>): string[] => [
      [...numbers.declarations].flatMap(([name, text]) => (names.has(name) ? text : [])).join("\n"),
      ...[...choices].flatMap(([name, text]) => (names.has(name) ? text : [])),
    ];
    const lines: string[] = [];
    this.rowsByLine = new Map();
    const addSection = (paragraphs: readonly string[], rows: readonly Row[]): void => {
      for (const paragraph of paragraphs.filter(Boolean)) lines.push(...paragraph.split("\n"), "");
      for (const row of rows) {
        this.rowsByLine.set(lines.length, row);
        const text = row.isAlias ? row.text.replace(/ \}$/, "; alias }") : row.text;
        lines.push(row.kind === "bits" ? text : text + this.translator.remarkOn(row.rule));
      }
      lines.push("");
    };
    addSection([header, ...registers.declarations, ...declare(ownTypes)], own);
    if (helpers.length > 0) addSection([HELPERS_HEADING, ...declare(helperTypes)], helpers);
    return lines.join("\n");
  }

  /** Makes the rule behind each error an alias, or leaves it out. Gives whether it found any. */
  mend(errors: readonly Diagnostic[]): boolean {
    const { helpers } = this.translator.survey;
    let isChanged = false;
    for (const { span, code, message, notes = [] } of errors) {
      const row = this.rowsByLine.get(lineOf(span));
      const other = notes.length > 0 ? this.rowsByLine.get(lineOf(notes[0].span)) : undefined;
      if (!row) continue;
      isChanged = true;
      if (!other || code !== "same-encoding") {
        if (!this.leftOut.has(row.rule)) this.leftOut.set(row.rule, message);
      } else if (!row.isAlias && !other.isAlias) {
        // Of two with one encoding the decoder keeps the more general, or else the first. The assembler keeps both.
        const keepsLater = row.kind !== "bits" && !helpers.has(row.rule) && isPlainer(row, other);
        (keepsLater ? other : row).isAlias = true;
      }
    }
    this.rows = this.rows.filter(({ rule }) => !this.leftOut.has(rule));
    return isChanged;
  }

  /** Lets the decoder have the computed bits of each rule that it cannot read yet. Gives whether there were any. */
  reveal(cpu: Cpu, probes: readonly Probe[]): boolean {
    const rulesWithBits = new Set(this.rows.filter(({ kind }) => kind === "bits").map(({ rule }) => rule));
    const isRead = new Set(probes.map(({ rule }) => rule));
    for (const probe of probes)
      if (rulesWithBits.has(probe.rule) && !decodeProbe(cpu, probe)) isRead.delete(probe.rule);
    const hidden = this.rows.filter(({ kind, rule }) => kind === "bits" && !isRead.has(rule));
    for (const row of hidden) row.isAlias = false;
    return hidden.length > 0;
  }

  /** Makes an alias of each rule that spells out several instructions, which run one by one. Gives whether it found any. */
  hideSequences(cpu: Cpu, probes: readonly Probe[]): boolean {
    const isSequence = (probe: Probe): boolean => {
      const first = decodeProbe(cpu, probe, true)?.at(0);
      // A rule for data would make a sequence of anything.
      return first !== undefined && first.shape.words.flat().some(({ kind }) => kind === "fixed");
    };
    const sequences = this.rows.filter(({ kind, rule, isAlias }) => {
      const own = probes.filter((probe) => probe.rule === rule);
      const isAlone = this.rows.filter((row) => row.rule === rule).length === 1;
      return kind === "instruction" && !isAlias && isAlone && own.length > 0 && own.every(isSequence);
    });
    for (const row of sequences) row.isAlias = true;
    return sequences.length > 0;
  }

  private typesUsedBy(rows: readonly Row[]): Set<string> {
    const typesIn = (text: string): string[] => text.match(/(?<=\{\w+: )\w+/g) ?? [];
    const used = new Set(rows.flatMap(({ text }) => typesIn(text)));
    for (const name of used) for (const inner of typesIn(this.translator.choices.get(name) ?? "")) used.add(inner);
    return used;
  }
}

export function importRules(
  id: string,
  sources: Sources,
  preprocessed: Preprocessed | undefined,
  check: Checker,
): Import {
  const declared = readCustomasm(sources, preprocessed);
  const { outline, evaluator } = declared;
  const errors = [...(preprocessed?.diagnostics ?? []), ...outline.diagnostics].filter(isError);
  if (errors.length > 0) return { text: "", ruleCount: 0, leftOutCount: 0, diagnostics: errors };
  defineBanks(outline, evaluator);
  const unitBits = unitBitsOf(declared);
  const survey = new Survey(declared);
  const translator = new Translator(survey, unitBits);
  const prober = new Prober(declared, unitBits);
  const rules = survey.instructionRules;
  const draft = new Draft(translator, prober, rules);
  const probes = rules.flatMap((rule) => prober.probesOf(rule));
  const header = writeHeader(id, declared, translator, draft.widestField, preprocessed !== undefined);

  let hasProbed = false;
  for (let round = 0; ; round++) {
    const text = draft.write(header);
    const { cpu, problems } = check(text);
    const remaining = problems.filter(isError);
    if (round < MOST_ROUNDS && draft.mend(remaining)) continue;
    if (!hasProbed) {
      hasProbed = true;
      if ([draft.reveal(cpu, probes), draft.hideSequences(cpu, probes)].includes(true)) continue;
    }
    const { leftOut } = draft;
    const carried = probes.filter(({ rule }) => !leftOut.has(rule));
    const top = sources.entries[0].span(0, 0);
    const diagnostics = [
      ...[...leftOut].map(([rule, reason]) =>
        warningAt(spanOfRule(rule), "not-imported", `this rule was not carried over: ${reason}`),
      ),
      ...remaining.map(({ message }) =>
        warningAt(top, "not-imported", `the description needs mending by hand: ${message}`),
      ),
      ...(remaining.length > 0 ? [] : findDrift(cpu, carried)).map(({ diagnostic }) => ({ ...diagnostic, notes: [] })),
    ];
    return { text, ruleCount: rules.length - leftOut.size, leftOutCount: leftOut.size, diagnostics };
  }
}
