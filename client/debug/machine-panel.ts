import * as vscode from "vscode";
import type { Frames, MachineLayout } from "../../debug-adapter/extensions";
import { openDebugPage } from "./page";
import type { FromMachinePage, ToMachinePage } from "./pages/messages";
import { activeSession, onEvent, quietly, request } from "./protocol";

/** The screens, lights and switches of the machine that was started or chosen last. */
export class MachinePanel implements vscode.Disposable {
  private readonly layouts = new WeakMap<vscode.DebugSession, MachineLayout>();
  private readonly subscriptions: vscode.Disposable;
  private panel: vscode.WebviewPanel | undefined;
  private session: vscode.DebugSession | undefined;
  private layout: MachineLayout | undefined;
  /** Kept so that the last picture outlives its session. */
  private frames: Frames = [];

  constructor(private readonly context: vscode.ExtensionContext) {
    this.subscriptions = vscode.Disposable.from(
      onEvent("wirewrap/panels", (session, layout) => {
        this.layouts.set(session, layout);
        this.attach(session);
      }),
      onEvent("wirewrap/panelsInUse", (session) => !session.configuration.test && this.open(true)),
      onEvent("wirewrap/frames", (session, { frames }) => {
        if (session !== this.session) return;
        this.frames = frames.map((frame, index) => frame ?? this.frames[index] ?? null);
        this.post({ kind: "frames", frames });
      }),
      vscode.debug.onDidChangeActiveDebugSession((session) => {
        if (session && session !== this.session && this.layouts.has(session)) this.attach(session);
      }),
      vscode.debug.onDidTerminateDebugSession((session) => {
        if (session !== this.session) return;
        this.session = undefined;
        this.post({ kind: "ended" });
      }),
    );
  }

  show(): void {
    if (!this.layout) activeSession();
    this.open(false);
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private open(preserveFocus: boolean): void {
    if (this.panel) return this.panel.reveal(undefined, preserveFocus);
    this.panel = openDebugPage(this.context, "machine", this.layout?.name ?? "Machine", preserveFocus);
    this.panel.webview.onDidReceiveMessage((message: FromMachinePage) => this.receive(message));
    this.panel.onDidDispose(() => (this.panel = undefined));
  }

  private attach(session: vscode.DebugSession): void {
    this.session = session;
    this.layout = this.layouts.get(session);
    this.frames = [];
    this.fill();
  }

  private fill(): void {
    const { panel, layout, session, frames } = this;
    if (!panel || !layout) return;
    panel.title = layout.name;
    this.post({ kind: "layout", layout });
    if (session) return quietly(request(session, "wirewrap/nextFrames", { isFresh: true }));
    this.post({ kind: "frames", frames });
    this.post({ kind: "ended" });
  }

  private receive(message: FromMachinePage): void {
    const { session } = this;
    if (message.kind === "loaded") this.fill();
    if (!session) return;
    if (message.kind === "drawn") request(session, "wirewrap/nextFrames", { isFresh: false }).catch(() => undefined);
    if (message.kind === "keys") quietly(request(session, "wirewrap/input", { text: message.text }));
    if (message.kind === "operate") quietly(request(session, "wirewrap/operate", message.operation));
  }

  private post(message: ToMachinePage): void {
    void this.panel?.webview.postMessage(message);
  }
}
