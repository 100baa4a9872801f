// The host for a browser, and for files that are on no disk. The server, each debug session and each job has a worker.
import * as vscode from "vscode";
import type { TestReport } from "../../core/debug/test-suite";
import { type BuildPlan, leavesProject, overwritesInput } from "../../core/project/build-plan";
import type { Model } from "../../core/project/scaffold";
import { extensionOf, isInside, nameOf, shortenPath } from "../../core/text/paths";
import { TextReader, TextWriter } from "../../protocol/text-transport";
import type { BundledCpu, Jobs, JobResult, ProgramChoice, Role } from "../../worker/messages";
import { pathOf, uriOf, workspacePaths } from "../places";
import type { BuildResult, Host, RunningServer } from "./host";
import { type Listener, type ThreadStarter, WorkerLink } from "./worker-link";
import { isBehindLink, statOf, writeFiles } from "./workspace-files";

/** Names are compared without their case, since the file system may not tell them apart. */
async function checkPlan({ savings, inputs, projectFolder }: BuildPlan): Promise<void> {
  for (const { path } of savings) {
    if (inputs.some((input) => input.toLowerCase() === path.toLowerCase())) throw overwritesInput(path);
    if (!isInside(projectFolder, path) || (await isBehindLink(projectFolder, path))) throw leavesProject(path);
  }
}

export class WorkerHost implements Host {
  private readonly bundleFolder: string;

  constructor(
    { extensionUri }: vscode.ExtensionContext,
    private readonly startThread: ThreadStarter,
  ) {
    this.bundleFolder = pathOf(vscode.Uri.joinPath(extensionUri, "cpus"));
  }

  startServer(log: vscode.OutputChannel): RunningServer {
    const reader = new TextReader();
    const link = this.start(
      { name: "server" },
      {
        onMessage: (text) => reader.receive(String(text)),
        onFault(reason) {
          log.appendLine(reason);
          reader.close();
        },
      },
    );
    log.appendLine("The language server runs in a worker.");
    const kill = (): void => {
      link.end();
      reader.close();
    };
    return { reader, writer: new TextWriter((text) => link.send(text)), kill };
  }

  createAdapter({ workspaceFolder }: vscode.DebugSession): vscode.DebugAdapterDescriptor {
    const sent = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
    const workingFolder = workspaceFolder ? pathOf(workspaceFolder.uri) : (workspacePaths()[0] ?? "/");
    const link = this.start(
      { name: "adapter", workingFolder },
      {
        onMessage: (text) => sent.fire(JSON.parse(String(text)) as vscode.DebugProtocolMessage),
        onFault(reason) {
          void vscode.window.showErrorMessage(`Wirewrap's debugger stopped: ${reason}`);
          sent.fire({ seq: 0, type: "event", event: "terminated" });
        },
      },
    );
    return new vscode.DebugAdapterInlineImplementation({
      onDidSendMessage: sent.event,
      handleMessage: (message) => link.send(JSON.stringify(message)),
      dispose: () => link.end(),
    });
  }

  async build(choice: ProgramChoice, cancellation: vscode.CancellationToken): Promise<BuildResult> {
    const plan = await this.run("build", choice, cancellation);
    await checkPlan(plan);
    await writeFiles(plan.savings);
    const lines = plan.savings.map(({ path }) => `wrote ${shortenPath(choice.workingFolder, path)}\n`);
    return { output: plan.warnings + lines.join(""), exitCode: 0 };
  }

  test(choice: ProgramChoice, names: readonly string[], cancellation: vscode.CancellationToken): Promise<TestReport[]> {
    return this.run("test", { ...choice, names }, cancellation);
  }

  async createProject(folder: string, model: Model | undefined): Promise<void> {
    const savings = await this.run("scaffold", { folder, id: nameOf(folder), model });
    for (const { path } of savings)
      if (await statOf(path)) throw new Error(`${path} is there already; name another folder`);
    await writeFiles(savings);
  }

  listCpus(): Promise<BundledCpu[]> {
    return this.run("cpus", {});
  }

  /** The editor's own search works only on file systems that bring one. */
  async findFiles(endings: readonly string[]): Promise<vscode.Uri[]> {
    const paths = await this.run("files", { folders: workspacePaths() });
    return paths.filter((path) => endings.includes(extensionOf(path))).map(uriOf);
  }

  private start(role: Role, listener: Listener): WorkerLink {
    return new WorkerLink(this.startThread, role, this.bundleFolder, listener);
  }

  private run<Name extends keyof Jobs>(
    job: Name,
    given: Jobs[Name][0],
    cancellation?: vscode.CancellationToken,
  ): Promise<Jobs[Name][1]> {
    let link: WorkerLink | undefined;
    let listener: vscode.Disposable | undefined;
    return new Promise<Jobs[Name][1]>((resolve, reject) => {
      const settle = (outcome: JobResult<Jobs[Name][1]>): void =>
        "result" in outcome ? resolve(outcome.result) : reject(new Error(outcome.refusal));
      link = this.start(
        { name: "job", job, given, shownFrom: workspacePaths()[0] ?? "/" },
        { onMessage: settle, onFault: (refusal) => settle({ refusal }) },
      );
      listener = cancellation?.onCancellationRequested(() => reject(new vscode.CancellationError()));
    }).finally(() => {
      link?.end();
      listener?.dispose();
    });
  }
}
