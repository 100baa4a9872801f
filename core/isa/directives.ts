// What a dialect's directives can do.
import type { NumberType } from "./scope";
import type { Expression } from "./syntax/tree";

export const DIRECTIVE_ACTIONS = {
  org: "Goes on at an address.",
  align: "Goes on at the next multiple of a number of units.",
  memory: "Goes on in another memory, where that one was left.",
  section: "Goes on in another section, where that one was left.",
  endsection: "Goes back to the section that was pushed last.",

  constant: "Gives a name to a value.",
  set: "Gives a name to a value, until it is set again.",
  export: "Marks names for `-f exports`.",
  scope: "Starts a scope, whose names are its own.",
  endscope: "Ends a scope.",

  data: "Stores values.",
  text: "Stores the characters of a string.",
  space: "Stores a number of units, each 0 or the second value.",
  reserve: "Leaves a number of units free.",
  fill: "Stores a value several times: how often, its size in units, and the value.",
  common: "Reserves a variable at the end of a section: its name, its size and its alignment.",
  include: "Reads another source here.",
  incbin: "Stores the bytes of a file.",

  macro: "Starts a macro: its name, then its parameters.",
  endmacro: "Ends a macro.",
  exitmacro: "Skips the rest of this use of the macro.",
  purge: "Forgets a macro.",
  local: "Makes names private to this use of the macro.",
  repeat: "Repeats what follows: how often, then optionally a name that counts from 0.",
  foreach: "Repeats what follows for each of some texts: a parameter's name, then the texts.",
  endrepeat: "Ends a repetition.",

  if: "Assembles what follows if a value is not 0.",
  ifdef: "Assembles what follows if a name is defined above.",
  ifndef: "Assembles what follows if a name is not defined above.",
  ifblank: "Assembles what follows if there is no argument.",
  ifsame: "Assembles what follows if two texts are the same.",
  elif: "Starts another branch, with a condition.",
  else: "Starts the last branch.",
  endif: "Ends a conditional.",

  assert: "Fails, with an optional message, if a value is 0.",
  error: "Fails with a message.",
  warning: "Warns with a message.",
  end: "Ignores the rest of the file.",
  nothing: "Is accepted, and has no effect.",
} as const;

export type DirectiveAction = keyof typeof DIRECTIVE_ACTIONS;

/** Each option, with the actions that it changes. */
export const DIRECTIVE_OPTIONS = {
  strings: ["data"],
  advancing: ["data"],
  terminated: ["text", "data"],
  packed: ["text", "data"],
  utf8: ["text", "data"],
  inline: ["text", "data", "space", "reserve", "fill", "incbin"],
  little: ["data", "text", "space", "fill", "incbin"],
  big: ["data", "text", "space", "fill", "incbin"],
  forward: ["org"],
  even: ["org"],
  relative: ["org"],
  filled: ["org", "align"],
  entry: ["org", "end"],
  resumes: ["end"],
  push: ["section"],
  previous: ["section"],
  label: ["scope"],
  optional: ["macro"],
  spaced: ["macro", "foreach"],
  characters: ["foreach"],
  not: ["ifblank", "ifsame"],
} as const satisfies Record<string, readonly DirectiveAction[]>;

export type DirectiveOption = keyof typeof DIRECTIVE_OPTIONS;

export interface Directive {
  /** A blank in it stands for any blanks. */
  readonly name: string;
  readonly action: DirectiveAction;
  readonly options: ReadonlySet<DirectiveOption>;
  /** For data: what each value must fit. Absent for a word of the memory. */
  readonly type: NumberType | undefined;
  /** For data: the bits that each value takes, if more than its type has. */
  readonly storedBits: number | undefined;
  /** A first argument that the source does not write: a text, or a constant. */
  readonly fixedArgument: string | number | undefined;
  /** What the first argument is turned into: a formula of `value`. */
  readonly conversion: Expression | undefined;
  /**
   * Who declares it. One from a `family`, or an `addition` to the house dialect, gives way to an instruction, a macro
   * or a label of the same name, since the CPU's author never chose it.
   */
  readonly origin: "description" | "family" | "house" | "addition";
  readonly documentation: string;
}

export const givesWay = ({ origin }: Directive): boolean => origin === "family" || origin === "addition";

export const opensConditional = (action: DirectiveAction | undefined): boolean => action?.startsWith("if") ?? false;

export const isConditional = (action: DirectiveAction | undefined): boolean =>
  opensConditional(action) || action === "elif" || action === "else" || action === "endif";

/** Whether the lines up to a closing directive are a body, which is read where it is used. */
export const opensBody = (action: DirectiveAction | undefined): boolean =>
  action === "macro" || action === "repeat" || action === "foreach";

/** Either closes any body, since some assemblers have one word for both. */
export const closesBody = (action: DirectiveAction | undefined): boolean =>
  action === "endmacro" || action === "endrepeat";
