// The host for files on a disk. It runs plain `wirewrap`, so the editor writes the same files as the command line.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import * as vscode from "vscode";
import { StreamMessageReader, StreamMessageWriter } from "vscode-languageclient/node";
import type { TestReport } from "../../core/debug/test-suite";
import type { Model } from "../../core/project/scaffold";
import type { BundledCpu, ProgramChoice } from "../../worker/messages";
import { withWholePaths, wordsFor } from "./command-words";
import type { BuildResult, Host, RunningServer } from "./host";

/** The command runs on the editor's own Node, so that nothing else need be installed. */
const AS_NODE = { ELECTRON_RUN_AS_NODE: "1" };

interface Ending {
  readonly output: string;
  readonly errors: string;
  readonly exitCode: number;
}

const refusalIn = ({ errors }: Ending): Error => new Error(errors.replace(/^wirewrap: error: /, "").trim());

export class ProcessHost implements Host {
  private readonly command: string;

  constructor(context: vscode.ExtensionContext) {
    this.command = context.asAbsolutePath("dist/wirewrap.js");
  }

  startServer(log: vscode.OutputChannel): RunningServer {
    const child = this.start(["lsp", "--stdio", `--clientProcessId=${process.pid}`]);
    log.appendLine(`The language server runs in process ${child.pid}.`);
    child.stderr.setEncoding("utf8").on("data", (text: string) => log.append(text));
    child.on("error", (error) => log.appendLine(error.message));
    return {
      reader: new StreamMessageReader(child.stdout),
      writer: new StreamMessageWriter(child.stdin),
      kill: () => child.kill("SIGKILL"),
    };
  }

  createAdapter(): vscode.DebugAdapterDescriptor {
    return new vscode.DebugAdapterExecutable(process.execPath, [this.command, "dap"], { env: AS_NODE });
  }

  async build(choice: ProgramChoice, cancellation: vscode.CancellationToken): Promise<BuildResult> {
    const { workingFolder } = choice;
    const { output, errors, exitCode } = await this.run(["asm", ...wordsFor(choice)], workingFolder, cancellation);
    return { output: withWholePaths(errors, workingFolder) + output, exitCode };
  }

  async test(
    choice: ProgramChoice,
    names: readonly string[],
    cancellation: vscode.CancellationToken,
  ): Promise<TestReport[]> {
    const words = ["test", ...wordsFor(choice), "--json", ...names.map((name) => `--name=${name}`)];
    const ending = await this.run(words, choice.workingFolder, cancellation);
    if (!ending.output) throw refusalIn(ending);
    return JSON.parse(ending.output) as TestReport[];
  }

  async createProject(folder: string, model: Model | undefined): Promise<void> {
    const options = model ? [`--${model.way}`, model.id] : [];
    const ending = await this.run(["init", folder, ...options]);
    if (ending.exitCode !== 0) throw refusalIn(ending);
  }

  async listCpus(): Promise<BundledCpu[]> {
    return JSON.parse((await this.run(["cpus", "--json"])).output) as BundledCpu[];
  }

  async findFiles(endings: readonly string[]): Promise<vscode.Uri[]> {
    return vscode.workspace.findFiles(`**/*{${endings.join(",")}}`);
  }

  private start(words: readonly string[], cwd?: string): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [this.command, ...words], { cwd, env: { ...process.env, ...AS_NODE } });
  }

  private run(words: readonly string[], cwd?: string, cancellation?: vscode.CancellationToken): Promise<Ending> {
    const child = this.start(words, cwd);
    const written = { output: "", errors: "" };
    const listener = cancellation?.onCancellationRequested(() => child.kill());
    child.stdout.setEncoding("utf8").on("data", (text: string) => (written.output += text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => (written.errors += text));
    child.on("error", (error) => (written.errors += `${error.message}\n`));
    return new Promise((resolve, reject) =>
      child.on("close", (code) => {
        listener?.dispose();
        if (cancellation?.isCancellationRequested) reject(new vscode.CancellationError());
        else resolve({ ...written, exitCode: code ?? 1 });
      }),
    );
  }
}
