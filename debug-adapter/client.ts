import type { DebugProtocol } from "@vscode/debugprotocol";
import type { Program } from "../core/program/program";
import { type Files, isSameFile } from "../core/text/files";
import { nameOf } from "../core/text/paths";
import type { Span } from "../core/text/source-file";
import { isVirtual, pathOfName, uriOfPath } from "../protocol/uris";
import type { CustomEvents } from "./extensions";

/** Ends the path of a source that was made from a memory file. It is on no disk, so the client asks for its text. */
export const DISASSEMBLY_SUFFIX = " (disassembled).asm";
const DISASSEMBLY_REFERENCE = 1;
export const THREAD_ID = 1;

/** The editor at the other end: how it counts and spells things, and the way to tell it something. */
export class Client {
  abilities: Partial<DebugProtocol.InitializeRequestArguments> = {};

  /** By a program's path for a file, the one under which the editor has it open. */
  private readonly spellings = new Map<string, string>();

  constructor(
    private readonly files: Files,
    readonly notify: (event: string, body?: object) => void,
  ) {}

  /** The programs' path for a file that the editor names, perhaps through a link or in another letter case. */
  ownPath(name: string, programs: readonly Program[]): string | undefined {
    const path = pathOfName(name);
    const paths = programs.flatMap(({ files }) => files.map((file) => file.path));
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

  source(ownPath: string): DebugProtocol.Source {
    const path = this.spellings.get(ownPath) ?? ownPath;
    const native = /^[a-z]:\/|^\/\//.test(path) ? path.replaceAll("/", "\\") : path;
    const sourceReference = path.endsWith(DISASSEMBLY_SUFFIX) ? DISASSEMBLY_REFERENCE : undefined;
    return {
      name: nameOf(path),
      path: this.abilities.pathFormat === "uri" || isVirtual(path) ? uriOfPath(path) : native,
      sourceReference,
    };
  }

  place({ file, start }: Span): { source: DebugProtocol.Source; line: number; column: number } {
    const { line, column } = file.positionAt(start);
    return { source: this.source(file.path), line: this.line(line), column: column + this.firstColumn };
  }

  variables(all: DebugProtocol.Variable[]): DebugProtocol.Variable[] {
    return this.abilities.supportsVariableType ? all : all.map((each) => ({ ...each, type: undefined }));
  }

  tell<Name extends keyof CustomEvents>(event: Name, body: CustomEvents[Name]): void {
    this.notify(event, body);
  }

  /** Writes a line to the debug console. */
  log(text: string, category: "console" | "stderr" | "important" = "console", span?: Span): void {
    this.notify("output", { category, output: `${text}\n`, ...(span && this.place(span)) });
  }

  /** After an edit, other values may have changed with it. */
  invalidate(): void {
    if (this.abilities.supportsInvalidatedEvent) this.notify("invalidated", { areas: ["stacks", "variables"] });
  }
}
