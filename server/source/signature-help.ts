import type { ParameterInformation, SignatureHelp } from "vscode-languageserver";
import type { Expected } from "../../core/program/program";
import { startOfStatement } from "../analysis/lines";
import { firstWordOf } from "../analysis/vocabulary";
import { type At, type SourceContext, offsetOf } from "../context";
import { markup } from "../markup";
import { describeForm } from "./hover";

const parametersOf = (syntax: string): ParameterInformation[] =>
  (syntax.match(/\{\w[^{}]*\}/g) ?? []).map((label) => ({ label }));

/** Every form of the mnemonic. The first that fits what is typed is active. */
export function signatureHelp(
  { analysis, abilities, file }: SourceContext,
  { position }: At,
): SignatureHelp | undefined {
  const { vocabulary, program } = analysis;
  const { line, column } = file.positionAt(offsetOf(file, position));
  const before = file.lineText(line).slice(0, column);
  const statement = before.slice(startOfStatement(analysis, file, line, column));
  const mnemonic = firstWordOf(statement);
  const forms = vocabulary.formsOf(mnemonic);
  if (mnemonic === statement || forms.length === 0 || vocabulary.endOfCode(before) < column) return undefined;

  // In the middle of an operand nothing is expected, so go back to where that began.
  const cuts = [
    statement.length,
    ...vocabulary
      .tokens(statement)
      .map(({ start }) => start)
      .reverse(),
  ];
  const last = /\w$/.test(statement) ? cuts.slice(1) : cuts;
  let expected: Expected[] = [];
  for (const cut of last.slice(0, 8)) {
    if (expected.length === 0 && cut > mnemonic.length)
      expected = program.language.expectedAfter(statement.slice(0, cut)).filter(({ parameter }) => parameter);
  }
  const signatures = forms.map((form) => {
    const parameters = parametersOf(form.syntax);
    const wanted = expected.find((each) => each.form === form)?.parameter;
    const index = parameters.findIndex(({ label }) => /\w+/.exec(String(label))?.[0] === wanted);
    const documentation = markup(abilities.signatureMarkup, describeForm(form));
    return { label: form.syntax, documentation, parameters, activeParameter: Math.max(0, index) };
  });
  const activeSignature = Math.max(
    0,
    forms.findIndex((form) => expected.some((each) => each.form === form)),
  );
  return { signatures, activeSignature, activeParameter: signatures[activeSignature].activeParameter };
}
