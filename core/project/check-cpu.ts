import { type FrontEnds, checkFrontEnds } from "./assemble";
import { checkPseudos } from "../assembler/editor/check-pseudos";
import { checkEncodings } from "../isa/check/encodings";
import { checkMeanings } from "../isa/check/meanings";
import type { Cpu } from "../isa/model";
import { checkRoms, checkRunningMicrocode } from "../microcode/check";
import { checkPanels } from "../panels/instruments";
import { type Diagnostic, isError, tidy } from "../text/diagnostic";
import { checkOutputs } from "./outputs";
import { checkRomOutputs } from "./rom-files";

/** Some parts of a description are for the assembler and the formats, so only this layer can check it whole. */
export function checkCpu(cpu: Cpu, frontEnds: FrontEnds, depth: "whole" | "for use" = "whole"): Diagnostic[] {
  const errors = cpu.diagnostics.filter(isError);
  // What could not be built would be missed everywhere that it is used.
  const missing = new Set(
    errors.flatMap(({ span }) => span.file.lineText(span.file.positionAt(span.start).line).match(/\w+/g) ?? []),
  );
  const isEcho = ({ code, subject = "" }: Diagnostic): boolean => code === "unknown-name" && missing.has(subject);
  const deeper = [...checkFrontEnds(cpu, frontEnds), ...checkEncodings(cpu), ...checkMeanings(cpu)];
  if (errors.length === 0) deeper.push(...checkPseudos(cpu));
  deeper.push(...checkOutputs(cpu));
  if (depth === "whole") deeper.push(...checkRoms(cpu), ...checkRomOutputs(cpu));
  else deeper.push(...checkRunningMicrocode(cpu));
  deeper.push(...checkPanels(cpu));
  return tidy([...cpu.diagnostics, ...deeper.filter((diagnostic) => !isEcho(diagnostic))]);
}
