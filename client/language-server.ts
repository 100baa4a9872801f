import * as vscode from "vscode";
import {
  BaseLanguageClient,
  CloseAction,
  type CloseHandlerResult,
  ErrorAction,
  type LanguageClientOptions,
  type MessageTransports,
  State,
} from "vscode-languageclient";
import { ANALYSED, type InitializationOptions, type Requests } from "../server/extensions";
import { alignHints, onRoomChange } from "./hint-columns";
import type { Host, RunningServer } from "./hosts/host";
import { ASSEMBLY, DESCRIPTION, MAPPING, schemes, whenInUse } from "./languages";
import { noticeIfSlow } from "./slow-work";
import { linkCode } from "./start/manual";

/** A server that dies this often within this time is left alone. */
const MOST_DEATHS = 5;
const DEATHS_WINDOW_MS = 3 * 60_000;

const HOW_TO_RESTART = "“Wirewrap: Restart Language Server” starts it again.";

class HostedClient extends BaseLanguageClient {
  server: RunningServer | undefined;

  constructor(
    private readonly host: Host,
    options: LanguageClientOptions,
  ) {
    super("wirewrap", "Wirewrap", options);
  }

  protected async createMessageTransports(): Promise<MessageTransports> {
    return (this.server = this.host.startServer(this.outputChannel));
  }
}

/** The server's process or worker. It starts when the first source or description is opened. */
export class LanguageServer implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("Wirewrap");
  private readonly analysed = new vscode.EventEmitter<void>();
  readonly onAnalysed = this.analysed.event;
  private readonly subscriptions: vscode.Disposable[];
  private client: HostedClient | undefined;
  private isCancelled = false;
  private isWaiting = false;
  private deaths: number[] = [];

  constructor(private readonly host: Host) {
    this.subscriptions = [
      this.log,
      this.analysed,
      whenInUse(() => this.start()),
      onRoomChange(() => this.refreshHints()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.client && this.restart()),
    ];
  }

  /** Gives nothing if the server has no answer or has failed; the log says why. */
  async ask<Method extends keyof Requests>(
    method: Method,
    uri: vscode.Uri,
    params: Requests[Method]["params"],
  ): Promise<Requests[Method]["result"] | undefined> {
    const client = this.start();
    const textDocument = { uri: client.code2ProtocolConverter.asUri(uri) };
    try {
      return (
        (await client.sendRequest<Requests[Method]["result"] | null>(method, { ...params, textDocument })) ?? undefined
      );
    } catch (error) {
      this.log.appendLine(`${method} failed: ${String(error)}`);
      return undefined;
    }
  }

  get converter(): BaseLanguageClient["protocol2CodeConverter"] {
    return this.start().protocol2CodeConverter;
  }

  async restart(): Promise<void> {
    await this.stop();
    this.deaths = [];
    this.isCancelled = false;
    this.start();
  }

  async stop(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    // A server that is busy does not answer in time.
    if (client?.state === State.Running) await client.dispose().catch(() => undefined);
    client?.server?.kill();
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private start(): HostedClient {
    if (this.client) return this.client;
    const client: HostedClient = new HostedClient(this.host, {
      documentSelector: schemes().flatMap((scheme) => [
        ...[ASSEMBLY, DESCRIPTION, MAPPING].map((language) => ({ scheme, language })),
        { scheme, pattern: "**/wirewrap.json" },
      ]),
      initializationOptions: (): InitializationOptions => ({
        isTrusted: vscode.workspace.isTrusted,
        writesTexts: true,
      }),
      middleware: {
        sendRequest: (type, params, token, next) => this.watch(next(type, params, token)),
        handleDiagnostics(uri, diagnostics, next) {
          diagnostics.forEach(linkCode);
          next(uri, diagnostics);
        },
        async provideInlayHints(document, range, token, next) {
          return alignHints(document, (await next(document, range, token)) ?? []);
        },
      },
      diagnosticCollectionName: "wirewrap",
      outputChannel: this.log,
      errorHandler: { error: () => ({ action: ErrorAction.Continue }), closed: () => this.afterDeath(client) },
    });
    client.onNotification(ANALYSED, () => this.analysed.fire());
    client.start().catch((error: unknown) => this.log.appendLine(`The server did not start: ${String(error)}`));
    return (this.client = client);
  }

  private refreshHints(): void {
    const feature = this.client?.getFeature("textDocument/inlayHint");
    for (const { document } of vscode.window.visibleTextEditors)
      feature?.getProvider(document)?.onDidChangeInlayHints.fire();
  }

  /** The server does one thing at a time, so one notice stands for all that waits. Only killing it interrupts it. */
  private watch<T>(request: Promise<T>): Promise<T> {
    if (this.isWaiting) return request;
    this.isWaiting = true;
    const cancel = (): void => {
      this.isCancelled = true;
      this.client?.server?.kill();
    };
    return noticeIfSlow("Wirewrap is analysing", request, cancel).finally(() => (this.isWaiting = false));
  }

  private afterDeath(client: HostedClient): CloseHandlerResult {
    if (client !== this.client) return { action: CloseAction.DoNotRestart, handled: true };
    this.deaths = [...this.deaths.filter((time) => Date.now() - time < DEATHS_WINDOW_MS), Date.now()];
    const givesUp = this.isCancelled || this.deaths.length >= MOST_DEATHS;
    const news = givesUp
      ? `${this.isCancelled ? "has been stopped" : "keeps stopping"}. ${HOW_TO_RESTART}`
      : "stopped, and has been restarted.";
    void vscode.window
      .showWarningMessage(`Wirewrap's language server ${news}`, "Show Log")
      .then((choice) => choice && this.log.show());
    return { action: givesUp ? CloseAction.DoNotRestart : CloseAction.Restart, handled: true };
  }
}
