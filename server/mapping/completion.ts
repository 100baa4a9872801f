import { CompletionItemKind, type CompletionList } from "vscode-languageserver";
import { shownRegisters } from "../../core/debug/retirement";
import type { Cpu } from "../../core/isa/model";
import { Rejection } from "../../core/project/rejection";
import { InputError } from "../../core/text/diagnostic";
import { counted } from "../../core/text/numbers";
import { folderOf } from "../../core/text/paths";
import { isWaveformName } from "../../core/waveform/mapping-markers";
import { SignalNames, spellName } from "../../core/waveform/signal-names";
import { type Header, WIDEST_SIGNAL } from "../../core/waveform/vcd-header";
import { type Offer, completionList, markerCompletion } from "../completion-list";
import { type At, type Context, offsetOf } from "../context";
import { cpuOf, headerOf } from "./subject";

const MOST_SIGNALS = 500;
/** A dotted name, perhaps with the indices of generated scopes in it. */
const TYPED_NAME = /(?:[A-Za-z_]\w*(?:\[\d+\])*\.)*\w*$/;

const STATEMENTS = {
  reset: "the comparison starts when this has held and ends",
  clock: "the edge for the statements below",
  step: "an instruction starts",
  skip: "so many steps come before the first instruction",
  ignore: "the ports do not carry these",
};

const keywords = (...labels: string[]): Offer[] => labels.map((label) => ({ label, kind: CompletionItemKind.Keyword }));

function placeOffers(context: Context): Offer[] {
  let cpu: Cpu | undefined;
  try {
    cpu = cpuOf(context.workspace, context.file);
  } catch (error) {
    if (!(error instanceof InputError || error instanceof Rejection)) throw error;
  }
  if (!cpu) return [];
  const indexed = [...cpu.registerFiles, ...cpu.memories.filter(({ hidden }) => !hidden)];
  return [
    ...indexed.map(({ name, kind }) => ({ label: name, kind: CompletionItemKind.Struct, detail: kind })),
    ...shownRegisters(cpu).map(({ name, width, role }) => {
      return { label: name, kind: CompletionItemKind.Variable, detail: `${role}, ${counted(width, "bit")}` };
    }),
  ];
}

/** Each signal under its shortest name, or behind a scope and a dot under the name that goes on from there. */
function signalOffers(header: Header, typed: string, isClock: boolean): Offer[] {
  const names = new SignalNames(header);
  const scope = typed.slice(0, typed.lastIndexOf(".") + 1);
  const wanted = typed.slice(scope.length).toLowerCase();
  return names.signals.flatMap((signal) => {
    const { path, width } = signal;
    const name = names.namesOf(signal).find((each) => each.startsWith(scope));
    if (!name?.toLowerCase().includes(wanted) || width > (isClock ? 1 : WIDEST_SIGNAL)) return [];
    const detail = `${path}, ${counted(width, "bit")}`;
    return { label: name, text: spellName(name), kind: CompletionItemKind.Field, detail };
  });
}

/** `before` is the statement up to the word that is being typed. */
function offersAfter(context: Context, before: string, typed: string): Offer[] {
  const statements = Object.entries(STATEMENTS).map(([label, detail]) => ({ ...keywords(label)[0], detail }));
  if (before === "") return [...statements, ...placeOffers(context)];
  if (/^ignore\b/.test(before)) return /^ignore$|,$/.test(before) ? placeOffers(context) : [];
  if (/^clock$|\sat$/.test(before)) return keywords("rising", "falling");
  if (before === "step") return keywords("when", "at");
  if (/^skip\b|\b(rising|falling)\s+\S+$/.test(before)) return [];
  if (before !== "reset" && /^\w+$/.test(before)) return keywords("is", "follows");
  const followsValue = /[\w\])}"]$/.test(before) && !/\b(reset|is|follows|when|mask|rising|falling)$/.test(before);
  if (followsValue && /\bwhen\b/.test(before)) return keywords("at");
  if (followsValue) return /^\w+(\[.*\])?\s*=/.test(before) ? keywords("when", "mask", "at") : [];
  const header = headerOf(context.workspace, context.file);
  return header ? signalOffers(header, typed, /\b(rising|falling)$/.test(before)) : [];
}

function commentCompletion(context: Context, at: At, line: string): CompletionList | undefined {
  const { workspace, file } = context;
  const typed = /wirewrap:\s*waveform\s*=\s*([\w.-]*)$/i.exec(line)?.[1];
  if (typed === undefined) return markerCompletion(context, at);
  const offset = offsetOf(file, at.position);
  const names = workspace.documents.list(folderOf(file.path)).filter(isWaveformName);
  const offers = names.map((label) => ({ label, kind: CompletionItemKind.File }));
  return completionList(context, file.span(offset - typed.length, offset), offers);
}

export function completion(context: Context, at: At): CompletionList | undefined {
  const { file } = context;
  const offset = offsetOf(file, at.position);
  const line = file.text.slice(file.lineStart(at.position.line), offset);
  if (line.includes("#")) return commentCompletion(context, at, line);
  const statement = line.slice(line.lastIndexOf(";") + 1);
  const typed = TYPED_NAME.exec(statement)?.[0] ?? "";
  if (/^\d/.test(typed)) return undefined;
  const offers = offersAfter(context, statement.slice(0, statement.length - typed.length).trim(), typed);
  // Signals are chosen here by what has been typed, so the editor must ask again as that changes.
  const isIncomplete = offers.some(({ kind }) => kind === CompletionItemKind.Field);
  return completionList(context, file.span(offset - typed.length, offset), offers.slice(0, MOST_SIGNALS), isIncomplete);
}
