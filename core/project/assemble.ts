import { assembleDescribed } from "../assembler/assemble";
import { type CustomasmTarget, assembleCustomasm } from "../customasm/assemble";
import { RULES_LANGUAGE, bringsRules } from "../customasm/own-rules";
import type { Dialect } from "../isa/dialect";
import type { Cpu, Memory } from "../isa/model";
import { preprocess } from "../preprocessor/preprocess";
import { misspeltAnnotations } from "../program/annotations";
import type { Preprocessed, Program } from "../program/program";
import type { Sources } from "../program/sources";
import { type Diagnostic, tidy } from "../text/diagnostic";
import { unknownName } from "../text/suggestion";

/** Rewrites a program's lines before they are assembled. */
export type Preprocessor = (sources: Sources, cpu: Cpu) => Preprocessed;

/** Further preprocessors, by the name with which a dialect selects them. */
export type FrontEnds = ReadonlyMap<string, Preprocessor>;

/**
 * The marks behind which the preprocessor leaves a line alone. A dialect that preprocesses only some of its sources follows
 * the C compiler, to whose preprocessor `#` is an operator and starts no comment.
 */
function commentMarksForC({ commentMarks, preprocessedExtensions }: Dialect): readonly string[] {
  const followsCompiler = preprocessedExtensions.length > 0;
  return followsCompiler ? commentMarks.filter((mark) => mark !== "#") : commentMarks;
}

const preprocessAsC: Preprocessor = (sources, { dialect }) => {
  const defines = new Map([...sources.defines].map(([name, text]) => [name, text || "1"]));
  return preprocess({ ...sources, defines }, commentMarksForC(dialect));
};

const PREPROCESSORS: FrontEnds = new Map([["c", preprocessAsC]]);

/** Where a dialect allows rules, a source that brings some is assembled by those alone. */
function usesOwnRules(
  { dialect, instructions }: Cpu,
  sources: Sources,
  preprocessed: Preprocessed | undefined,
): boolean {
  if (dialect.language?.text !== RULES_LANGUAGE) return false;
  return instructions.length === 0 || bringsRules({ ...sources, entries: preprocessed?.files ?? sources.entries });
}

export function preprocessorOf({ dialect }: Cpu, frontEnds: FrontEnds): Preprocessor | undefined {
  const name = dialect.preprocessor?.text ?? "";
  return frontEnds.get(name) ?? PREPROCESSORS.get(name);
}

/** A file whose only directives are comments such as `# if it is zero` was never meant for a preprocessor. */
function isPreprocessed({ dialect: { preprocessedExtensions: endings } }: Cpu, { entries }: Sources): boolean {
  const onlySeemsTo = (text: string): boolean =>
    /^[ \t]*#[ \t]+(?:if|else|include|define|error|line)\b/m.test(text) && !/^[ \t]*#(?:if|include|define)/m.test(text);
  return (
    endings.length === 0 ||
    entries.some(({ path, text }) => endings.some((ending) => path.endsWith(ending)) && !onlySeemsTo(text))
  );
}

export function assemble(cpu: Cpu, sources: Sources, frontEnds: FrontEnds): Program {
  const preprocessed = isPreprocessed(cpu, sources) ? preprocessorOf(cpu, frontEnds)?.(sources, cpu) : undefined;
  const program = usesOwnRules(cpu, sources, preprocessed)
    ? assembleCustomasm(sources, targetOf(cpu), preprocessed)
    : assembleDescribed(cpu, sources, preprocessed);
  // A copy would work out the parts that are only made on demand.
  return Object.assign(program, {
    diagnostics: tidy([...withoutEchoes(program.diagnostics), ...misspeltAnnotations(program)]),
  });
}

/** A file that cannot be included may define any of the names that are missing. */
function withoutEchoes(diagnostics: readonly Diagnostic[]): readonly Diagnostic[] {
  const lacksFile = diagnostics.some(({ code }) => code === "missing-file" || code === "unreadable-file");
  if (!lacksFile) return diagnostics;
  return diagnostics.filter(({ code }) => code !== "unknown-name" && code !== "unknown-instruction");
}

function targetOf({ dialect: { banks }, codeMemory, counter }: Cpu): CustomasmTarget {
  const spaceOf = ({ name, unitBits }: Memory): { space: string; unitBits: number } => ({ space: name, unitBits });
  if (banks.length === 0)
    return { whole: { ...spaceOf(codeMemory), size: codeMemory.size }, isAddressed: counter !== undefined };
  return {
    banks: banks.map(({ name, memory, base }) => ({ bank: name, ...spaceOf(memory), base: base || undefined })),
  };
}

export function checkFrontEnds({ dialect: { preprocessor, language } }: Cpu, frontEnds: FrontEnds): Diagnostic[] {
  const selections = [
    { name: preprocessor, what: "unknown preprocessor", known: [...PREPROCESSORS.keys(), ...frontEnds.keys()] },
    { name: language, what: "unknown language", known: [RULES_LANGUAGE] },
  ];
  return selections.flatMap(({ name, what, known }) =>
    name && !known.includes(name.text) ? unknownName(name.span, what, name.text, known) : [],
  );
}
