// Build is a task, so the editor saves before it, shows that it runs, and can end it.
import * as vscode from "vscode";
import { leavesProject } from "../core/project/build-plan";
import { isInside, nameOf, resolvePath } from "../core/text/paths";
import { pathOfName } from "../protocol/uris";
import { messageOf } from "./failures";
import type { BuildResult, Host } from "./hosts/host";
import type { LanguageServer } from "./language-server";
import { ASSEMBLY } from "./languages";
import { launchNameOf, pathOf, uriOf } from "./places";
import { programOf } from "./program-choice";
import { editorFor } from "./subject";

const TASK_TYPE = "wirewrap";
const CONTROL_C = "\x03";

export function activateBuilding(host: Host, server: LanguageServer): vscode.Disposable {
  const taskFor = (definition: vscode.TaskDefinition, scope: vscode.Task["scope"], name = "Build"): vscode.Task => {
    const folder = typeof scope === "object" ? scope : vscode.workspace.workspaceFolders?.[0];
    const execution = new vscode.CustomExecution(
      async ({ program }) =>
        new BuildTerminal(host, server, resolvePath(folder ? pathOf(folder.uri) : "/", pathOfName(String(program)))),
    );
    const task = new vscode.Task(
      definition,
      scope ?? vscode.TaskScope.Workspace,
      name,
      TASK_TYPE,
      execution,
      "$wirewrap",
    );
    return Object.assign(task, {
      group: vscode.TaskGroup.Build,
      presentationOptions: { clear: true, showReuseMessage: false },
    });
  };
  let terminal: vscode.Terminal | undefined;
  const buildAlone = async (document: vscode.TextDocument): Promise<void> => {
    await vscode.workspace.saveAll();
    const build = new BuildTerminal(host, server, pathOf(document.uri));
    // Without `onDidClose`, the terminal stays open when the work is done.
    const pty: vscode.Pseudoterminal = {
      onDidWrite: build.onDidWrite,
      open: () => build.open(),
      close: () => build.close(),
      handleInput: (text) => build.handleInput(text),
    };
    terminal?.dispose();
    terminal = vscode.window.createTerminal({ name: "Build", pty, isTransient: true });
    terminal.show(true);
  };
  const build = async (): Promise<unknown> => {
    const document = (await editorFor(ASSEMBLY))?.document;
    if (!document) return undefined;
    if (document.isUntitled) return vscode.window.showInformationMessage("Save this program to build it.");
    // A window without a folder has no tasks.
    if (!vscode.workspace.workspaceFolders?.length) return buildAlone(document);
    const definition = { type: TASK_TYPE, program: launchNameOf(document.uri) };
    return vscode.tasks.executeTask(taskFor(definition, vscode.workspace.getWorkspaceFolder(document.uri)));
  };
  return vscode.Disposable.from(
    vscode.commands.registerCommand("wirewrap.build", build),
    vscode.tasks.registerTaskProvider(TASK_TYPE, {
      provideTasks: () =>
        vscode.window.activeTextEditor?.document.languageId === ASSEMBLY
          ? [taskFor({ type: TASK_TYPE, program: "${file}" }, undefined)]
          : [],
      resolveTask: ({ definition, scope, name }) => taskFor(definition, scope, name),
    }),
  );
}

class BuildTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private readonly closed = new vscode.EventEmitter<number>();
  readonly onDidWrite = this.written.event;
  readonly onDidClose = this.closed.event;
  private readonly cancellation = new vscode.CancellationTokenSource();

  /** `path` may be any file of the program. */
  constructor(
    private readonly host: Host,
    private readonly server: LanguageServer,
    private readonly path: string,
  ) {}

  open(): void {
    void this.build()
      .catch((error: unknown) => ({ output: `${messageOf(error).trimEnd()}\n`, exitCode: 1 }))
      .then(({ output, exitCode }) => {
        this.write(output);
        this.closed.fire(exitCode);
      });
  }

  close(): void {
    this.cancellation.cancel();
  }

  handleInput(text: string): void {
    if (text.includes(CONTROL_C)) this.cancellation.cancel();
  }

  private async build(): Promise<BuildResult> {
    if (!vscode.workspace.isTrusted) throw new Error("Trust this workspace to build in it.");
    this.write(`Assembling ${nameOf(this.path)}\n`);
    const uri = uriOf(this.path);
    const choice = await programOf(this.server, uri);
    // A project file may list a program anywhere, and the outputs are written beside that.
    const folder = vscode.workspace.getWorkspaceFolder(uri);
    if (folder && !isInside(pathOf(folder.uri), choice.program)) throw leavesProject(choice.program);
    if (this.cancellation.token.isCancellationRequested) throw new vscode.CancellationError();
    return this.host.build(choice, this.cancellation.token);
  }

  private write(text: string): void {
    this.written.fire(text.replaceAll("\n", "\r\n"));
  }
}
