import * as vscode from "vscode";

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** A refusal is shown as it is, not as a command that has crashed. */
export async function showingFailures(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof vscode.CancellationError))
      void vscode.window.showErrorMessage(`Wirewrap: ${messageOf(error)}`);
  }
}

export const registerCommand = <Given extends unknown[]>(
  name: string,
  run: (...given: Given) => unknown,
): vscode.Disposable =>
  vscode.commands.registerCommand(`wirewrap.${name}`, (...given: Given) => showingFailures(() => run(...given)));
