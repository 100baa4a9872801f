import type * as vscode from "vscode";
import type { MessageTransports } from "vscode-languageclient";
import type { TestReport } from "../../core/debug/test-suite";
import type { Model } from "../../core/project/scaffold";
import type { BundledCpu, ProgramChoice } from "../../worker/messages";

export interface RunningServer extends MessageTransports {
  /** Its reader then closes, as it does if the server dies. */
  kill(): void;
}

export interface BuildResult {
  /** For a terminal, and for the problem matcher. */
  readonly output: string;
  readonly exitCode: number;
}

/** Does the extension's work elsewhere, so that none of it holds up the editor. A refusal is an `Error` to show. */
export interface Host {
  startServer(log: vscode.OutputChannel): RunningServer;
  createAdapter(session: vscode.DebugSession): vscode.DebugAdapterDescriptor;
  build(choice: ProgramChoice, cancellation: vscode.CancellationToken): Promise<BuildResult>;
  test(choice: ProgramChoice, names: readonly string[], cancellation: vscode.CancellationToken): Promise<TestReport[]>;
  /** The folder's name is the CPU's id. */
  createProject(folder: string, model: Model | undefined): Promise<void>;
  listCpus(): Promise<BundledCpu[]>;
  /** In the workspace. An ending has its dot. */
  findFiles(endings: readonly string[]): Promise<vscode.Uri[]>;
}
