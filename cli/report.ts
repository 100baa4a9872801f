import type { Diagnostic } from "../core/text/diagnostic";
import { normalizePath, shortenPath } from "../core/text/paths";
import { type Kind, formatDiagnostic, printable } from "../core/text/printed-diagnostic";
import { stderr } from "./output";

const COLOURS = { error: 31, warning: 33, hint: 36, note: 36, help: 32 };

export const displayPath = (path: string): string => shortenPath(normalizePath(process.cwd()), path);

const paint = (kind: Kind, text: string): string =>
  stderr.isTerminal && !process.env.NO_COLOR ? `\x1b[1;${COLOURS[kind]}m${text}\x1b[0m` : text;

export function report(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0)
    stderr.write(diagnostics.map((each) => formatDiagnostic(each, { displayPath, paint })).join(""));
}

export const complain = (message: string): void =>
  stderr.write(`wirewrap: ${paint("error", "error:")} ${printable(message)}\n`);

export const remark = (message: string): void =>
  stderr.write(`wirewrap: ${paint("note", "note:")} ${printable(message)}\n`);

export const advise = (advice: string): void => stderr.write(`${paint("help", "help:")} ${printable(advice)}\n`);
