import type { ProgramSymbol } from "../program/program";
import { type Diagnostic, fail, warningAt } from "../text/diagnostic";
import { parseInteger } from "../text/numbers";
import type { SourceFile, Span } from "../text/source-file";
import type { MacroNames } from "./macro-names";
import { type Token, joinTokens, withoutComments } from "./tokens";

export interface Macro {
  readonly name: string;
  /** Absent if it was given from outside. */
  readonly definition: Span | undefined;
  /** Each one's position, by name. Absent if the macro takes no arguments. */
  readonly parameters: ReadonlyMap<string, number> | undefined;
  /** Whether the last parameter takes all the remaining arguments. */
  readonly variadic: boolean;
  readonly body: readonly Token[];
}

type Signature = Pick<Macro, "parameters" | "variadic"> & { readonly bodyStart: number };

/** `tokens` start with the macro's name. */
function parseSignature(tokens: readonly Token[]): Signature {
  if (tokens[1]?.text !== "(" || tokens[1].space) return { parameters: undefined, variadic: false, bodyStart: 1 };
  const parameters = new Map<string, number>();
  const tokenAt = (index: number): Token =>
    tokens[index] ?? fail(tokens[1].spelling, "unclosed", "this `(` is never closed");
  if (tokenAt(2).text === ")") return { parameters, variadic: false, bodyStart: 3 };
  for (let index = 2; ; index += 2) {
    const { kind, text, spelling } = tokenAt(index);
    if (kind !== "name" && text !== "...") fail(spelling, "syntax", `expected a parameter's name, found \`${text}\``);
    if (parameters.has(text)) fail(spelling, "duplicate-name", `there is already a parameter \`${text}\``);
    parameters.set(kind === "name" ? text : "__VA_ARGS__", parameters.size);
    if (kind === "name" && tokenAt(index + 1).text === "...") index++;
    const variadic = tokens[index].text === "...";
    const next = tokenAt(index + 1);
    if (next.text === ")") return { parameters, variadic, bodyStart: index + 2 };
    if (variadic || next.text !== ",") {
      fail(next.spelling, "syntax", `expected ${variadic ? "" : "`,` or "}\`)\`, found \`${next.text}\``);
    }
  }
}

/** In a macro with `...`, what stands in its parentheses is left out if there is no further argument. */
export const OPTIONAL = "__VA_OPT__";

/** The index of the `)` that closes the `__VA_OPT__` at `start`. Fails if there is none. */
export function endOfOptional(body: readonly Token[], start: number): number {
  let depth = 0;
  for (let index = start + 1; index < body.length && body[start + 1].text === "("; index++) {
    if (body[index].text === OPTIONAL)
      fail(body[index].spelling, "syntax", `\`${OPTIONAL}\` cannot stand inside another`);
    depth += Number(body[index].text === "(") - Number(body[index].text === ")");
    if (depth === 0) return index;
  }
  return fail(body[start].spelling, "syntax", `\`${OPTIONAL}\` needs its text in parentheses`);
}

/** `tokens` are those after `#define`, and start with a name. */
function parseMacro(tokens: readonly Token[]): Macro {
  const [{ text: name, spelling, verbatim }] = tokens;
  if (name === "defined") fail(spelling, "syntax", "`defined` cannot be the name of a macro");
  const { parameters, variadic, bodyStart } = parseSignature(tokens);
  const body = tokens.slice(bodyStart);
  const loosePaste = [body[0], withoutComments(body).at(-1)].find((token) => token?.text === "##");
  if (loosePaste) fail(loosePaste.spelling, "syntax", "`##` needs something to join on both sides");
  body.forEach(({ text }, index) => variadic && text === OPTIONAL && endOfOptional(body, index));
  return { name, definition: verbatim ? spelling : undefined, parameters, variadic, body };
}

const replacementOf = ({ body }: Macro): string => joinTokens(withoutComments(body));

const meaningOf = (macro: Macro): string =>
  `${macro.parameters && [...macro.parameters.keys()]} ${replacementOf(macro)}`;

/** The macros in force, and every place where one is named. */
export class Macros {
  readonly mentions: Token[] = [];
  private readonly current = new Map<string, Macro>();
  private readonly firstDefinitions = new Map<string, Macro>();

  constructor(
    private readonly diagnostics: Diagnostic[],
    private readonly names: MacroNames,
  ) {}

  get(name: string): Macro | undefined {
    return this.current.get(name);
  }

  define(tokens: readonly Token[]): void {
    const macro = parseMacro(tokens);
    const { name, body, parameters } = macro;
    const earlier = this.current.get(name);
    if (earlier && meaningOf(earlier) !== meaningOf(macro)) {
      const notes = earlier.definition ? [{ span: earlier.definition, message: "it was defined here" }] : [];
      const help = `write \`#undef ${name}\` first`;
      this.diagnostics.push(
        warningAt(tokens[0].spelling, "redefined-macro", `\`${name}\` is redefined`, { notes, help }),
      );
    }
    this.current.set(name, macro);
    this.names.add(name);
    if (this.firstDefinitions.has(name)) this.mention(tokens[0]);
    else this.firstDefinitions.set(name, macro);
    body.forEach((token, index) => {
      const isPasted = body[index - 1]?.text === "##" || body[index + 1]?.text === "##";
      if (token.kind === "name" && token.text !== name && !parameters?.has(token.text) && !isPasted)
        this.mention(token);
    });
  }

  undefine(name: Token): void {
    this.mention(name);
    this.current.delete(name.text);
  }

  /** Notes a name that is a reference if it is ever defined. Those in a body are noted once, by `define`. */
  mention(name: Token): void {
    if (name.verbatim && !name.site) this.mentions.push(name);
  }

  /** One symbol for each name, so that a rename takes its redefinitions along. */
  symbols(): ProgramSymbol[] {
    const symbols = new Map<string, ProgramSymbol & { references: Span[] }>();
    const seen = new Map<SourceFile, Set<number>>();
    const isNew = ({ file, start }: Span): boolean => {
      const starts = seen.get(file) ?? new Set();
      seen.set(file, starts);
      return starts.size < starts.add(start).size;
    };
    for (const [name, macro] of this.firstDefinitions) {
      const { definition } = macro;
      const replacement = replacementOf(macro);
      const value = macro.parameters ? undefined : parseInteger(replacement);
      if (definition) isNew(definition);
      symbols.set(name, {
        name,
        kind: "define",
        parent: undefined,
        value: Number.isSafeInteger(value) ? value : undefined,
        space: undefined,
        replacement,
        exported: false,
        definition,
        references: [],
      });
    }
    for (const { text, spelling } of this.mentions) {
      const symbol = symbols.get(text);
      if (symbol && isNew(spelling)) symbol.references.push(spelling);
    }
    return [...symbols.values()];
  }
}
