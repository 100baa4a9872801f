import { type Diagnostic, fail } from "../../text/diagnostic";
import type { SourceFile } from "../../text/source-file";
import type { Bank, Dialect, LabelForm } from "../dialect";
import type { Directive } from "../directives";
import { evaluateInterval, evaluateWithin } from "../meaning/routines";
import type { Scope } from "../scope";
import { parseIsa } from "../syntax/parse";
import { type Setting, ofKind } from "../syntax/tree";
import {
  argumentsOrNone,
  readAnonymousMark,
  readCharacterCodes,
  readExpressionForm,
  readForm,
  readLabels,
  readMissingInstructions,
  readLocalForm,
  readMark,
  readNumberForm,
  readOperator,
  readParameterForm,
  readPrecedence,
  readPredefined,
} from "./dialect-forms";
import { readDirective, readDirectiveName, readSection } from "./directives";
import { HOUSE_DIALECT, plainSection } from "./house-dialect";
import type { Library } from "./inheritance";
import {
  type SettingReaders,
  asName,
  asOneOf,
  asText,
  noEffect,
  onlyArgument,
  onlyValue,
  readSettings,
  someArguments,
} from "./settings";

/** The settings that have something behind `=`. */
const WITH_VALUE = [
  "bank",
  "lacks",
  "predefined",
  "escape",
  "characters",
  "expression",
  "operator",
  "directive",
  "section",
];

const C_ESCAPES = { ...Object.fromEntries(HOUSE_DIALECT.escapes), a: "\x07", b: "\b", f: "\f", v: "\v" };

const word = <Word extends string>(setting: Setting, ...words: Word[]): Word => asOneOf(onlyArgument(setting), words);

/** Starts from the house dialect, and changes it by settings in order. */
export class DialectBuilder {
  private readonly dialect = { ...HOUSE_DIALECT };
  private readonly exportedLabels: LabelForm[] = [];
  /** By name in lower case. Nothing stands for one that is taken away. */
  private readonly directives = new Map<string, Directive | undefined>();
  /** The named dialects that are being read. */
  private readonly open: SourceFile[] = [];

  /** `files` receives each file that is read. */
  constructor(
    private readonly scope: Scope,
    private readonly library: Library,
    private readonly files: SourceFile[],
    private readonly diagnostics: Diagnostic[],
  ) {}

  build(settings: readonly Setting[]): Dialect {
    const { dialect, directives } = this;
    this.read(settings);
    const bank = settings.find(({ name }) => name.text === "bank");
    if (bank && !dialect.language)
      this.diagnostics.push(noEffect(bank.span, "only a `language` such as customasm has banks"));
    return {
      ...dialect,
      labels: [...this.exportedLabels, ...dialect.labels],
      directives: [
        ...[...directives.values()].filter((each) => each !== undefined),
        ...HOUSE_DIALECT.directives.filter(({ name }) => !directives.has(name)),
      ],
    };
  }

  private read(settings: readonly Setting[]): void {
    for (const { name, values } of settings)
      if (values.length > 0 && !WITH_VALUE.includes(name.text))
        this.diagnostics.push(noEffect(values[0].span, `\`${name.text}\` takes no \`=\``));
    const readers = { ...this.programReaders(), ...this.lineReaders(), ...this.nameReaders(), ...this.valueReaders() };
    readSettings(settings, readers, this.diagnostics);
  }

  private programReaders(): SettingReaders {
    const { dialect, scope } = this;
    return {
      extends: (setting) => this.extend(setting),
      preprocessor(setting) {
        const [name, ...extensions] = argumentsOrNone(setting);
        dialect.preprocessor = name && asName(name);
        dialect.preprocessedExtensions = extensions.map(readMark);
      },
      language: (setting) => (dialect.language = asName(onlyArgument(setting))),
      bank: (setting) => (dialect.banks = [...dialect.banks, this.readBank(setting)]),
      extensions: (setting) =>
        (dialect.extensions = someArguments(setting).map((each) => readMark(each).toLowerCase().replace(/^\.?/, "."))),
      "elf-machine": (setting) =>
        (dialect.elfMachine = evaluateWithin(scope, onlyArgument(setting), { first: 0, last: 0xffff })),
      detection: (setting) => (dialect.yieldsInDetection = word(setting, "yields", "competes") === "yields"),
      lacks: (setting) => (dialect.lacks = [...dialect.lacks, readMissingInstructions(setting)]),
      directive: (setting) => this.addDirectives(setting),
      section: (setting) => this.addSections(setting),
      sections: (setting) => this.orderSections(setting),
      entry: (setting) =>
        (dialect.entryLabel = argumentsOrNone(setting).length > 0 ? readMark(onlyArgument(setting)) : undefined),
      data: (setting) => (dialect.dataMemory = scope.getOfKind(asName(onlyArgument(setting)), "memory")),
    };
  }

  private lineReaders(): SettingReaders {
    const { dialect } = this;
    return {
      comments: (setting) => (dialect.commentMarks = someArguments(setting).map(readMark)),
      "first-column-comments": (setting) => (dialect.firstColumnCommentMarks = argumentsOrNone(setting).map(readMark)),
      "block-comments"(setting) {
        const marks = argumentsOrNone(setting).map(readMark);
        if (marks.length !== 0 && marks.length !== 2)
          fail(setting.span, "invalid-dialect", 'expected an opening and a closing mark, such as `"/*", "*/"`');
        dialect.blockComment = marks.length > 0 ? { prefix: marks[0], suffix: marks[1] } : undefined;
      },
      separator: (setting) =>
        (dialect.separator = argumentsOrNone(setting).length > 0 ? readMark(onlyArgument(setting)) : undefined),
      commas: (setting) => (dialect.commasOptional = word(setting, "optional", "required") === "optional"),
      blanks: (setting) => (dialect.blanksIgnored = word(setting, "ignored", "matter") === "ignored"),
      "trailing-text": (setting) => (dialect.trailingTextIgnored = word(setting, "ignored", "refused") === "ignored"),
    };
  }

  private nameReaders(): SettingReaders {
    const { dialect, scope } = this;
    return {
      case: (setting) => (dialect.namesIgnoreCase = word(setting, "ignored", "matters") === "ignored"),
      "register-case": (setting) => (dialect.registersIgnoreCase = word(setting, "ignored", "matters") === "ignored"),
      "name-characters": (setting) => (dialect.nameCharacters = argumentsOrNone(setting).map(readMark).join("")),
      labels: (setting) => (dialect.labels = readLabels(setting, false)),
      "exported-labels": (setting) => this.exportedLabels.push(...readLabels(setting, true)),
      "bare-labels": (setting) => (dialect.bareLabelsAnywhere = word(setting, "anywhere", "unindented") === "anywhere"),
      "local-labels": (setting) => (dialect.localLabels = argumentsOrNone(setting).map(readLocalForm)),
      "anonymous-labels": (setting) => (dialect.anonymousLabels = argumentsOrNone(setting).map(readAnonymousMark)),
      "scope-separator": (setting) => (dialect.scopeSeparator = readMark(onlyArgument(setting))),
      references(setting) {
        const { prefix, suffix } = readForm(onlyArgument(setting), ["name"]);
        dialect.referencePrefix = suffix
          ? fail(setting.span, "invalid-dialect", "nothing may follow `{name}` here")
          : prefix;
      },
      predefined: (setting) => (dialect.predefined = [...dialect.predefined, ...readPredefined(setting, scope)]),
      variables: (setting) => (dialect.variables = this.readVariables(setting)),
      assignments(setting) {
        const action = word(setting, "constant", "set", "none");
        dialect.assignment = action === "none" ? undefined : action;
      },
      "macro-parameters": (setting) => (dialect.macroParameters = someArguments(setting).map(readParameterForm)),
    };
  }

  private valueReaders(): SettingReaders {
    const { dialect, scope } = this;
    const bits = (setting: Setting, last: number): number =>
      evaluateWithin(scope, onlyArgument(setting), { first: 2, last });
    return {
      numbers: (setting) => (dialect.numbers = someArguments(setting).map(readNumberForm)),
      "single-quotes": (setting) =>
        (dialect.hasSingleQuotedStrings = word(setting, "strings", "characters") === "strings"),
      escapes(setting) {
        dialect.hasOctalEscapes = word(setting, "none", "c") === "c";
        dialect.escapes = new Map(dialect.hasOctalEscapes ? Object.entries(C_ESCAPES) : []);
      },
      escape: (setting) => this.addEscape(setting),
      characters: (setting) =>
        (dialect.characterSet = new Map([...(dialect.characterSet ?? []), ...readCharacterCodes(setting, scope)])),
      expression: (setting) => this.addExpression(setting),
      operator: (setting) => Object.assign(dialect, readOperator(setting, dialect)),
      precedence: (setting) => (dialect.precedence = readPrecedence(setting, dialect)),
      true: (setting) =>
        (dialect.truth = evaluateWithin(scope, onlyArgument(setting), { first: -1, last: 2 ** 32 - 1 })),
      "arithmetic-bits": (setting) => (dialect.arithmeticBits = bits(setting, 64)),
      "operand-bits": (setting) => (dialect.operandBits = bits(setting, 32)),
      parentheses: (setting) => (dialect.parenthesesAreSyntax = word(setting, "syntax", "values") === "syntax"),
    };
  }

  private extend(setting: Setting): void {
    const name = asText(onlyArgument(setting));
    const file = this.library.findDialect(name);
    if (this.open.includes(file)) fail(name.span, "circular-definition", "this dialect ends up extending itself");
    const { declarations, diagnostics } = parseIsa(file);
    const blocks = ofKind(declarations, "dialect");
    if (!this.files.includes(file)) {
      this.files.push(file);
      this.diagnostics.push(...diagnostics);
    }
    if (blocks.length === 0) fail(name.span, "invalid-dialect", `${file.path} declares no dialect`);
    this.open.push(file);
    this.read(blocks.flatMap(({ settings }) => settings));
    this.open.pop();
  }

  private addDirectives(setting: Setting): void {
    const [head] = setting.values;
    const isRemoval = head?.kind === "name" && head.text === "none";
    const directive = isRemoval ? undefined : readDirective(setting, this.scope, this.diagnostics);
    const origin = this.open.length > 0 ? "family" : "description";
    for (const name of someArguments(setting).map(readDirectiveName)) {
      this.directives.delete(name.toLowerCase());
      this.directives.set(name.toLowerCase(), directive && { ...directive, name, origin });
    }
  }

  /** One that is there already keeps its place, and what is not said anew. */
  private addSections(setting: Setting): void {
    for (const name of someArguments(setting).map(readMark)) {
      const { sections } = this.dialect;
      const index = sections.findIndex((each) => each.name === name);
      const section = readSection(sections[index] ?? plainSection(name), setting, this.scope);
      this.dialect.sections = index < 0 ? [...sections, section] : sections.with(index, section);
    }
  }

  private orderSections(setting: Setting): void {
    const { sections } = this.dialect;
    const names = new Set(someArguments(setting).map(readMark));
    this.dialect.sections = [...names].map((name) => sections.find((each) => each.name === name) ?? plainSection(name));
  }

  /** The first replaces the house dialect's escapes. */
  private addEscape(setting: Setting): void {
    const { dialect } = this;
    const letter = readMark(onlyArgument(setting));
    if (letter.length > 1)
      this.diagnostics.push(noEffect(setting.arguments[0].span, "one character follows a backslash"));
    const kept = dialect.escapes === HOUSE_DIALECT.escapes ? [] : dialect.escapes;
    dialect.escapes = new Map([...kept, [letter, asText(onlyValue(setting)).text]]);
  }

  /** It replaces one with the same text, as a family may have. */
  private addExpression(setting: Setting): void {
    const form = readExpressionForm(setting, this.scope);
    for (const part of form.parts)
      if (typeof part !== "string" && part.type && !form.isPaired)
        this.diagnostics.push(noEffect(part.type.span, "a value here has no type"));
    const outlineOf = ({ parts }: typeof form): string =>
      parts.map((part) => (typeof part === "string" ? part : "{}")).join("");
    this.dialect.expressions = [
      ...this.dialect.expressions.filter((each) => outlineOf(each) !== outlineOf(form)),
      form,
    ];
  }

  private readBank(setting: Setting): Bank {
    const { scope } = this;
    const place = onlyValue(setting);
    const memory = scope.getOfKind(asName(place.kind === "index" ? place.target : place), "memory");
    const base = place.kind === "index" ? evaluateWithin(scope, place.index, { first: 0, last: memory.size - 1 }) : 0;
    return { name: asText(onlyArgument(setting)).text, memory, base };
  }

  private readVariables(setting: Setting): Dialect["variables"] {
    const place = onlyArgument(setting);
    if (place.kind !== "index" || place.index.kind !== "range")
      fail(place.span, "invalid-dialect", "expected a range of a memory, such as `ram[16..255]`");
    const memory = this.scope.getOfKind(asName(place.target), "memory");
    return { memory, addresses: evaluateInterval(this.scope, place.index, { first: 0, last: memory.size - 1 }) };
  }
}
