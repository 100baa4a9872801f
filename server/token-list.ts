import type { SemanticTokens, SemanticTokensLegend } from "vscode-languageserver";

const TYPES = [
  "keyword",
  "macro",
  "function",
  "variable",
  "parameter",
  "type",
  "number",
  "string",
  "comment",
  "operator",
] as const;
const MODIFIERS = ["declaration", "readonly", "defaultLibrary", "inactive"] as const;

export const LEGEND: SemanticTokensLegend = { tokenTypes: [...TYPES], tokenModifiers: [...MODIFIERS] };

export type Colour = readonly [(typeof TYPES)[number], ...(typeof MODIFIERS)[number][]];

/** Takes tokens in order, and drops any that would overlap the one before. */
export class TokenList {
  private readonly data: number[] = [];
  private line = 0;
  private start = 0;
  private end = 0;

  add(line: number, start: number, end: number, [type, ...modifiers]: Colour): void {
    const isSameLine = line === this.line;
    if (end <= start || (isSameLine && start < this.end)) return;
    const bits = modifiers.reduce((sum, modifier) => sum | (1 << MODIFIERS.indexOf(modifier)), 0);
    this.data.push(line - this.line, isSameLine ? start - this.start : start, end - start, TYPES.indexOf(type), bits);
    this.line = line;
    this.start = start;
    this.end = end;
  }

  finish(): SemanticTokens {
    return { data: this.data };
  }
}
