import * as vscode from "vscode";
import type { MemoryUse, SelectionFacts, Status } from "../server/extensions";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY, isOurs } from "./languages";

const ORIGINS: Record<NonNullable<Status["origin"]>, string> = {
  option: "given as an option",
  marker: "named in a comment",
  project: "named in wirewrap.json",
  setting: "from the setting wirewrap.cpu",
  detection: "detected from the text",
};

const MOST_SECTIONS = 4;
const MOST_REGISTERS = 8;

function createItem(id: string, name: string, priority: number, command?: string): vscode.StatusBarItem {
  return Object.assign(vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Right, priority), {
    name,
    command,
  });
}

function show(item: vscode.StatusBarItem, text: string | undefined, tooltip?: string): void {
  Object.assign(item, { text: text ?? "", tooltip });
  if (text) item.show();
  else item.hide();
}

function fullness({ name, used, size, text }: MemoryUse): string {
  if (size === undefined) return `${name} ${text}`;
  const percent = (100 * used) / size;
  return `${name} ${percent < 1 ? "<1" : Math.floor(percent)}%`;
}

function describe({ size, cycles, reads, writes }: SelectionFacts, most: number): string[] {
  const listed = (verb: string, names: readonly string[]): string =>
    names.length > 0 ? `${verb} ${names.slice(0, most).join(" ")}${names.length > most ? " …" : ""}` : "";
  return [size, cycles ?? "", listed("reads", reads), listed("writes", writes)].filter(Boolean);
}

/** The active source's CPU, how full its memories are, and what the selection costs. */
export class StatusBar implements vscode.Disposable {
  private readonly selection = createItem("selection", "Wirewrap Selection", 103);
  private readonly memory = createItem("memory", "Wirewrap Memory", 102, "wirewrap.showListing");
  private readonly cpu = createItem("cpu", "Wirewrap CPU", 101, "wirewrap.chooseCpu");
  private readonly subscriptions: vscode.Disposable[];
  private comments: { mark: string; setting: vscode.Disposable } | undefined;
  private latest = 0;

  constructor(private readonly server: LanguageServer) {
    const update = (): void => void this.update();
    this.subscriptions = [
      server.onAnalysed(update),
      vscode.window.onDidChangeActiveTextEditor(update),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor: { selection } }) => {
        if (selection.isEmpty) show(this.selection, undefined);
        else update();
      }),
    ];
  }

  dispose(): void {
    this.comments?.setting.dispose();
    vscode.Disposable.from(this.selection, this.memory, this.cpu, ...this.subscriptions).dispose();
  }

  private async update(): Promise<void> {
    const turn = ++this.latest;
    const editor = vscode.window.activeTextEditor;
    const isSource = editor?.document.languageId === ASSEMBLY && isOurs(editor.document);
    const plain = ({ line, character }: vscode.Position): { line: number; character: number } => ({ line, character });
    const range =
      editor && !editor.selection.isEmpty
        ? { start: plain(editor.selection.start), end: plain(editor.selection.end) }
        : undefined;
    const status = isSource ? await this.server.ask("wirewrap/status", editor.document.uri, { range }) : undefined;
    if (turn !== this.latest) return;

    const { cpu, origin = "detection", memories = [], sections = [], commentMark } = status ?? {};
    const selection = editor?.selection.isEmpty ? undefined : status?.selection;
    const about = cpu ? `${cpu.name}, ${ORIGINS[origin]}` : "This file has no CPU";
    show(this.cpu, status && `$(chip) ${cpu?.id ?? "No CPU"}`, `${about}. Click to choose one.`);
    show(
      this.memory,
      [...memories.map(fullness), ...sections.slice(0, MOST_SECTIONS).map(({ name, size }) => `${name} ${size}`)].join(
        " · ",
      ),
      [...memories, ...sections].map(({ name, text }) => `${name}: ${text}`).join("\n"),
    );
    show(
      this.selection,
      selection && describe(selection, MOST_REGISTERS).join(" · "),
      selection && describe(selection, Infinity).join("\n"),
    );
    if (commentMark) this.commentWith(commentMark);
  }

  /** One language stands for all dialects, so Toggle Line Comment follows the active file's. */
  private commentWith(mark: string): void {
    if (this.comments?.mark === mark) return;
    this.comments?.setting.dispose();
    this.comments = {
      mark,
      setting: vscode.languages.setLanguageConfiguration(ASSEMBLY, { comments: { lineComment: mark } }),
    };
  }
}
