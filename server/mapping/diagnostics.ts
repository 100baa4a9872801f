import { Rejection } from "../../core/project/rejection";
import { findMarker } from "../../core/project/target";
import type { Cpu } from "../../core/isa/model";
import { type Diagnostic, InputError, errorAt, hintAt, warningAt } from "../../core/text/diagnostic";
import type { SourceFile, Span } from "../../core/text/source-file";
import { parseMapping } from "../../core/waveform/mapping";
import { findWaveformMarker } from "../../core/waveform/mapping-markers";
import { TermCompiler, UncheckedTerms } from "../../core/waveform/signal-terms";
import { Levels } from "../../core/waveform/vcd-reader";
import type { Workspace } from "../workspace/workspace";
import { cpuOf, headerOf, waveformOf } from "./subject";

const firstLineOf = (file: SourceFile): Span => file.span(0, file.lineEnd(0));

/** A waveform is missing until the design has been simulated, which is no mistake in the mapping. */
function problemsWithWaveform(workspace: Workspace, file: SourceFile): Diagnostic[] {
  const span = findWaveformMarker(file)?.span ?? firstLineOf(file);
  const path = waveformOf(workspace, file);
  if (path === undefined) {
    const help = "put one beside this file, or name one in a comment `wirewrap: waveform=PATH`";
    return [hintAt(span, "no-waveform", "without a waveform, the signals are not checked", { help })];
  }
  const result = workspace.waveforms.get(path);
  if (!result || "header" in result) return [];
  return [warningAt(span, "no-waveform", `the signals are not checked: ${result.refusal}`)];
}

function problemsInStatements(workspace: Workspace, file: SourceFile, cpu: Cpu): readonly Diagnostic[] {
  const header = headerOf(workspace, file);
  try {
    parseMapping(file, cpu, header ? new TermCompiler(header, new Levels(header.slotCount)) : new UncheckedTerms());
    return [];
  } catch (error) {
    if (error instanceof Rejection) return error.diagnostics;
    throw error;
  }
}

export function problemsInMapping(workspace: Workspace, file: SourceFile): Diagnostic[] {
  let cpu: Cpu | undefined;
  try {
    cpu = cpuOf(workspace, file);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof Rejection)) throw error;
    return [errorAt(findMarker(file)?.span ?? firstLineOf(file), "unknown-cpu", error.message)];
  }
  if (cpu) return [...problemsWithWaveform(workspace, file), ...problemsInStatements(workspace, file, cpu)];
  const help = "name it in a comment `wirewrap: cpu=ID` at the top, or in wirewrap.json";
  return [warningAt(firstLineOf(file), "no-cpu", "without a CPU, this mapping is not checked", { help })];
}
