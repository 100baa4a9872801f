// The editor shows the protocol's own progress only for a session that has the focus, which one that is starting has not.
import * as vscode from "vscode";
import type { Progress } from "../../debug-adapter/extensions";
import { onEvent, quietly } from "./protocol";

/** Work that is quicker than this needs no notification. */
const PATIENCE_MS = 500;

class Notice {
  private readonly timer = setTimeout(() => this.show(), PATIENCE_MS);
  private bar: vscode.Progress<{ increment: number; message: string }> | undefined;
  private close: (() => void) | undefined;
  private shownPercentage = 0;

  constructor(
    private readonly session: vscode.DebugSession,
    private readonly first: Progress,
  ) {}

  update({ percentage }: Progress): void {
    if (!this.bar) return;
    this.bar.report({ increment: percentage - this.shownPercentage, message: `${percentage}%` });
    this.shownPercentage = percentage;
  }

  end(): void {
    clearTimeout(this.timer);
    this.close?.();
  }

  private show(): void {
    const { title, progressId } = this.first;
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: title.replaceAll("](", "] ("),
      cancellable: true,
    };
    void vscode.window.withProgress(options, (bar, cancellation) => {
      this.bar = bar;
      cancellation.onCancellationRequested(() =>
        quietly(Promise.resolve(this.session.customRequest("cancel", { progressId }))),
      );
      return new Promise<void>((resolve) => (this.close = resolve));
    });
  }
}

export function showProgress(): vscode.Disposable {
  const notices = new Map<string, Notice>();
  const end = ({ id }: vscode.DebugSession): void => {
    notices.get(id)?.end();
    notices.delete(id);
  };
  return vscode.Disposable.from(
    vscode.debug.onDidTerminateDebugSession(end),
    onEvent("wirewrap/progress", (session, progress) => {
      if (progress.isOver) return end(session);
      const notice = notices.get(session.id) ?? new Notice(session, progress);
      notices.set(session.id, notice);
      notice.update(progress);
    }),
  );
}
