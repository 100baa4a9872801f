import type { DebugProtocol } from "@vscode/debugprotocol";
import { type Files, isSameFile } from "../core/text/files";
import { nameOf } from "../core/text/paths";
import type { SourceFile, Span } from "../core/text/source-file";
import { isVirtual, pathOfName, uriOfPath } from "../protocol/uris";
import { Edits } from "./edits";
import type { CustomEvents } from "./extensions";

/** Ends the path of a source that was made from a memory file. It is on no disk, so the client asks for its text. */
export const DISASSEMBLY_SUFFIX = " (disassembled).asm";
export const THREAD_ID = 1;

/** The editor at the other end: how it counts and spells things, and the way to tell it something. */
export class Client {
  abilities: Partial<DebugProtocol.InitializeRequestArguments> = {};

  isExtension = false;
  readonly edits: Edits;
  /** The texts that are on no disk, so that the client asks for them. A reference is an index, plus 1. */
  private readonly served: SourceFile[] = [];
  /** By a program's path for a file, the one under which the editor has it open. */
  private readonly spellings = new Map<string, string>();

  constructor(
    private readonly files: Files,
    readonly notify: (event: string, body?: object) => void,
  ) {
    this.edits = new Edits(files);
  }

  /** The run's path for a file that the editor names, perhaps through a link or in another letter case. */
  ownPath(name: string, known: readonly SourceFile[]): string | undefined {
    const path = pathOfName(name);
    const paths = known.map((file) => file.path);
    const isOnDrive = (each: string): boolean => /^[a-z]:/.test(path) && each.toLowerCase() === path.toLowerCase();
    const own = paths.includes(path)
      ? path
      : paths.find((each) => isOnDrive(each) || isSameFile(this.files, each, path));
    if (own !== undefined) this.spellings.set(own, path);
    return own;
  }

  private get firstLine(): number {
    return this.abilities.linesStartAt1 === false ? 0 : 1;
  }

  /** Inside the adapter, lines count from 0. */
  ownLine(line: number): number {
    return line - this.firstLine;
  }

  line(line: number): number {
    return line + this.firstLine;
  }

  get firstColumn(): number {
    return this.abilities.columnsStartAt1 === false ? 0 : 1;
  }

  servedText(reference: number): string | undefined {
    return this.served[reference - 1]?.text;
  }

  /** A line that an edit has taken away is shown in a copy of its file as it was. */
  place({ file, start }: Span): { source: DebugProtocol.Source; line: number; column: number } {
    const { line, column } = file.positionAt(start);
    const now = this.edits.lineNow(file, line);
    const isServed = now === undefined || file.path.endsWith(DISASSEMBLY_SUFFIX);
    const path = now === undefined ? file.path.replace(/(\.\w+)?$/, " (as it runs)$1") : file.path;
    if (isServed && !this.served.includes(file)) this.served.push(file);
    const sourceReference = isServed ? this.served.indexOf(file) + 1 : undefined;
    return {
      source: { ...this.source(path), sourceReference },
      line: this.line(now ?? line),
      column: column + this.firstColumn,
    };
  }

  private source(ownPath: string): DebugProtocol.Source {
    const path = this.spellings.get(ownPath) ?? ownPath;
    const native = /^[a-z]:\/|^\/\//.test(path) ? path.replaceAll("/", "\\") : path;
    return {
      name: nameOf(path),
      path: this.abilities.pathFormat === "uri" || isVirtual(path) ? uriOfPath(path) : native,
    };
  }

  variables(all: DebugProtocol.Variable[]): DebugProtocol.Variable[] {
    return this.abilities.supportsVariableType ? all : all.map((each) => ({ ...each, type: undefined }));
  }

  tell<Name extends keyof CustomEvents>(event: Name, body: CustomEvents[Name]): void {
    this.notify(event, body);
  }

  /** Writes a line to the debug console. */
  log(text: string, category: "console" | "stderr" | "important" = "console", span?: Span): void {
    const place = span && this.place(span);
    this.notify("output", { category, output: `${text}\n`, ...place });
  }

  /** After an edit, other values may have changed with it. */
  invalidate(): void {
    if (this.abilities.supportsInvalidatedEvent) this.notify("invalidated", { areas: ["stacks", "variables"] });
  }
}
