import { C_PRECEDENCE } from "../../text/precedence";
import type { Dialect, SectionForm } from "../dialect";
import { DIRECTIVE_ACTIONS, type Directive, type DirectiveAction } from "../directives";
import { plainType } from "../number-types";

function directive(name: string, action: DirectiveAction, more: Partial<Directive> = {}): Directive {
  return {
    name,
    action,
    options: new Set(),
    type: undefined,
    storedBits: undefined,
    fixedArgument: undefined,
    conversion: undefined,
    origin: "house",
    documentation: DIRECTIVE_ACTIONS[action],
    ...more,
  };
}

const addition = (name: string, action: DirectiveAction, more: Partial<Directive> = {}): Directive =>
  directive(name, action, { origin: "addition", ...more });

export const plainSection = (name: string): SectionForm => ({
  name,
  memory: undefined,
  address: undefined,
  alignment: 1,
  isAlwaysAligned: false,
  fill: [],
  isReserved: false,
  flags: undefined,
});

const SECTIONS = [
  plainSection(".text"),
  plainSection(".rodata"),
  plainSection(".data"),
  { ...plainSection(".bss"), isReserved: true },
];

const NAMED_AFTER_ACTION =
  "org space reserve align memory export include incbin macro if ifdef ifndef elif else endif assert error end";

/** What a CPU gets if its description says nothing. Its directives stay available in every dialect. */
export const HOUSE_DIALECT: Dialect = {
  preprocessor: undefined,
  preprocessedExtensions: [],
  language: undefined,
  banks: [],
  extensions: [],
  elfMachine: undefined,
  yieldsInDetection: false,
  lacks: [],

  commentMarks: [";"],
  firstColumnCommentMarks: [],
  blockComment: undefined,
  separator: undefined,
  commasOptional: false,
  blanksIgnored: false,
  trailingTextIgnored: false,

  nameCharacters: "",
  namesIgnoreCase: false,
  registersIgnoreCase: true,
  labels: [{ prefix: "", suffix: ":", exported: false, isLoose: false }],
  bareLabelsAnywhere: false,
  localLabels: [{ prefix: ".", suffix: "" }],
  anonymousLabels: [],
  scopeSeparator: undefined,
  referencePrefix: "",
  predefined: [],
  variables: undefined,
  assignment: "constant",
  entryLabel: undefined,
  macroParameters: [
    { prefix: "\\", by: "name", suffix: "" },
    { prefix: "\\", by: "number", suffix: "" },
    { prefix: "", by: "name", suffix: "" },
  ],

  numbers: [
    { prefix: "0x", radix: 16, suffix: "" },
    { prefix: "0b", radix: 2, suffix: "" },
    { prefix: "", radix: 10, suffix: "" },
  ],
  hasSingleQuotedStrings: false,
  escapes: new Map(Object.entries({ n: "\n", r: "\r", t: "\t", e: "\x1b", 0: "\0", "\\": "\\", '"': '"', "'": "'" })),
  hasOctalEscapes: false,
  characterSet: undefined,
  expressions: [],
  precedence: C_PRECEDENCE,
  operators: new Map(),
  truth: 1,
  arithmeticBits: undefined,
  operandBits: undefined,
  parenthesesAreSyntax: false,

  directives: [
    directive(".equ", "constant"),
    directive(".word", "data", { documentation: "Stores values, a word each." }),
    directive(".byte", "data", {
      type: plainType("i", 8),
      options: new Set(["strings"]),
      documentation: "Stores values of 8 bits.",
    }),
    directive(".unit", "data", {
      storedBits: 1,
      options: new Set(["inline"]),
      documentation: "Stores values, a unit of the memory each.",
    }),
    directive(".ascii", "text"),
    directive(".asciz", "text", {
      options: new Set(["terminated"]),
      documentation: "Stores the characters of a string, then a 0.",
    }),
    ...NAMED_AFTER_ACTION.split(" ").map((action) => directive(`.${action}`, action as DirectiveAction)),
    directive(".endmacro", "endmacro"),
    directive(".endm", "endmacro"),
    addition(".set", "set"),
    addition(".rept", "repeat"),
    addition(".endr", "endrepeat"),
    addition(".section", "section"),
    ...SECTIONS.map(({ name }) =>
      addition(name, "section", { fixedArgument: name, documentation: `Goes on in the section \`${name}\`.` }),
    ),
  ],
  sections: SECTIONS,
  dataMemory: undefined,
};
