// What the server offers beyond the Language Server Protocol. The client shares this file, so it holds no code.
import type { Location, Range, TextDocumentIdentifier, WorkspaceEdit } from "vscode-languageserver";

export interface InitializationOptions {
  /** If false, nothing outside the workspace's folders is read. */
  readonly isTrusted?: boolean;
  /** Whether the client has the command `WRITE_TEXTS`. */
  readonly writesTexts?: boolean;
  /** The section `wirewrap`, for a client that cannot be asked for its configuration. */
  readonly settings?: unknown;
}

/** A notification without parameters: whatever was shown of a program or a CPU may be out of date. */
export const ANALYSED = "wirewrap/analysed";

/** A command of the client, which writes and saves whole files. It is given a list of paths with texts. */
export const WRITE_TEXTS = "wirewrap.writeTexts";

/** `description` is the path of the `.isa` file, and `files` are the texts to write. */
export type ImportAnswer =
  | { readonly refusal: string }
  | {
      readonly description: string;
      readonly summary: string;
      readonly files: readonly { path: string; text: string }[];
    };

/** Each is about a document, and gives `null` where it has nothing to say. */
export interface Requests {
  "wirewrap/status": { params: { range?: Range }; result: Status };
  "wirewrap/cpus": { params: object; result: CpuChoice[] };
  "wirewrap/chooseCpu": { params: { cpu: string; place: "marker" | "project" }; result: CpuEdit };
  "wirewrap/importRules": { params: object; result: ImportAnswer };
  "wirewrap/listing": { params: object; result: string };
  "wirewrap/reference": { params: object; result: InstructionReference };
  "wirewrap/opcodes": { params: object; result: OpcodeMap };
}

export type ParamsOf<Method extends keyof Requests> = Requests[Method]["params"] & {
  textDocument: TextDocumentIdentifier;
};

export interface Status {
  readonly cpu: { readonly id: string; readonly name: string; readonly uri: string } | undefined;
  readonly origin: "option" | "marker" | "project" | "setting" | "detection" | undefined;
  readonly commentMark: string | undefined;
  /** The path of the file to assemble, and the folder to do so in. */
  readonly program: string;
  readonly workingFolder: string;
  readonly memories: readonly MemoryUse[];
  /** Empty unless the program has several. */
  readonly sections: readonly SectionUse[];
  readonly selection: SelectionFacts | undefined;
}

export interface SectionUse {
  readonly name: string;
  /** In units. */
  readonly size: number;
  /** `12 bytes at mem[0x0100]` */
  readonly text: string;
}

export interface MemoryUse {
  readonly name: string;
  /** In units; the size is absent if the memory has no real end. */
  readonly used: number;
  readonly size: number | undefined;
  /** `12 of 256 bytes` */
  readonly text: string;
}

export interface SelectionFacts {
  readonly size: string;
  readonly cycles: string | undefined;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

export interface CpuChoice {
  /** An id, or the whole path of a `.isa` file. */
  readonly cpu: string;
  readonly label: string;
  readonly name: string;
  readonly group: "fitting" | "own" | "bundled";
}

export interface CpuEdit {
  readonly edit: WorkspaceEdit;
  /** The project file, if it is among those edited. It may not exist yet. */
  readonly projectUri: string | undefined;
}

export interface InstructionReference {
  readonly title: string;
  readonly sections: readonly { readonly heading: string; readonly rows: readonly ReferenceRow[] }[];
}

export interface ReferenceRow {
  readonly syntax: string;
  readonly encoding: string;
  readonly facts: string;
  readonly documentation: string;
  readonly location: Location;
}

export interface OpcodeMap {
  readonly title: string;
  /** The bits of an instruction's start that pick the row and the column, highest first. */
  readonly rowBits: readonly number[];
  readonly columnBits: readonly number[];
  /** Row by row. */
  readonly cells: readonly OpcodeCell[];
}

export interface OpcodeCell {
  readonly state: "free" | "used" | "colliding";
  readonly instructions: readonly { readonly mnemonic: string; readonly syntax: string; readonly location: Location }[];
}
