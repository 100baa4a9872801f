import type { Program } from "../program/program";
import type { Image } from "../image/image";
import type { Diagnostic } from "../text/diagnostic";
import type { FormatOptions, OptionName } from "./options";

export interface Memory {
  readonly name: string;
  readonly unitBits: number;
  /** In units. */
  readonly size: number;
}

/** What is written. */
export interface Subject {
  readonly program: Program;
  /** What a memory file holds. */
  readonly image: Image;
  /** The CPU's memories. The first is the default. */
  readonly memories: readonly Memory[];
  /** The program's name, from which a file may derive identifiers. */
  readonly name: string;
}

/** What is read. */
export interface Input {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly memories: readonly Memory[];
  readonly options: FormatOptions;
  /** Whether the format was recognized, and not named. */
  readonly isGuessed: boolean;
  /** For warnings. An error is thrown as a `Problem`, and ends the reading. */
  readonly diagnostics: Diagnostic[];
}

export interface Format {
  readonly name: string;
  readonly summary: string;
  /** With its dot. */
  readonly extension: string;
  /** The options that writing takes. */
  readonly options: readonly OptionName[];
  /** Matches the start of a file that can only be in this format. */
  readonly signature?: RegExp;
  write(subject: Subject, options: FormatOptions): Uint8Array | string;
  read?(input: Input): Image;
}
