// The table of requests. A row says what answers in a program's file, in a description, in a mapping, or in any file.
import {
  type CancellationToken,
  type Connection,
  ErrorCodes,
  LSPErrorCodes,
  ResponseError,
  type TextDocumentIdentifier,
} from "vscode-languageserver";
import { readIfPossible } from "../core/project/includers";
import { capabilitiesFor } from "./capabilities";
import { markerCompletion } from "./completion-list";
import type { Context, DescriptionContext, SourceContext } from "./context";
import * as isaCompletion from "./description/completion";
import * as isaHover from "./description/hover";
import * as isaNavigation from "./description/navigation";
import * as isaOutline from "./description/outline";
import * as isaTokens from "./description/semantic-tokens";
import { quickFixes } from "./diagnostics";
import * as mappingCompletion from "./mapping/completion";
import * as mappingHover from "./mapping/hover";
import { loadWaveforms } from "./mapping/subject";
import { importRules } from "./remedies";
import { Session } from "./session";
import { incomingCalls, outgoingCalls, prepareCallHierarchy } from "./source/call-hierarchy";
import { completion } from "./source/completion";
import { folding } from "./source/folding";
import { format } from "./source/formatting";
import { hover } from "./source/hover";
import { inlayHints } from "./source/inlay-hints";
import { definition, highlights, links, references } from "./source/navigation";
import { headings } from "./source/outline";
import { prepareRename, rename } from "./source/rename/rename";
import { semanticTokens } from "./source/semantic-tokens";
import { testCommentCompletion } from "./source/test-comments";
import { signatureHelp } from "./source/signature-help";
import { outline, workspaceSymbols } from "./symbols";
import { chooseCpu, cpuChoices } from "./views/cpu-choice";
import { listing } from "./views/listing";
import { opcodeMap } from "./views/opcode-map";
import { instructionReference, ruleReference } from "./views/reference";
import { status } from "./views/status";
import { type ServerHost, kindOf } from "./workspace/documents";

interface Feature<Params> {
  readonly source?: (context: SourceContext, params: Params) => unknown;
  readonly description?: (context: DescriptionContext, params: Params) => unknown;
  readonly mapping?: (context: Context, params: Params) => unknown;
  /** Where none of those applies, as in a source that has no CPU. */
  readonly otherwise?: (context: Context, params: Params) => unknown;
}

const FEATURES: Record<string, Feature<never>> = {
  "textDocument/hover": { source: hover, description: isaHover.hover, mapping: mappingHover.hover },
  "textDocument/definition": { source: definition, description: isaNavigation.definition },
  "textDocument/references": { source: references, description: isaNavigation.references },
  "textDocument/documentHighlight": { source: highlights, description: isaNavigation.highlights },
  "textDocument/documentLink": { source: links, description: isaNavigation.links },
  "textDocument/prepareRename": { source: prepareRename, description: isaNavigation.prepareRename },
  "textDocument/rename": { source: rename, description: isaNavigation.rename },
  "textDocument/documentSymbol": {
    source: (context) => outline(context, headings(context.analysis, context.file)),
    description: (context) => outline(context, isaOutline.declarationHeadings(context.file)),
  },
  "textDocument/foldingRange": { source: folding, description: isaOutline.folding },
  "textDocument/prepareCallHierarchy": { source: prepareCallHierarchy },
  "callHierarchy/incomingCalls": { source: incomingCalls },
  "callHierarchy/outgoingCalls": { source: outgoingCalls },
  "textDocument/completion": {
    source: (context, at) => testCommentCompletion(context, at) ?? completion(context, at),
    description: isaCompletion.completion,
    mapping: mappingCompletion.completion,
    otherwise: markerCompletion,
  },
  "textDocument/signatureHelp": { source: signatureHelp },
  "textDocument/semanticTokens/full": { source: semanticTokens, description: isaTokens.semanticTokens },
  "textDocument/semanticTokens/range": { source: semanticTokens, description: isaTokens.semanticTokens },
  "textDocument/inlayHint": { source: inlayHints },
  "textDocument/formatting": { source: format },
  "textDocument/rangeFormatting": { source: format },
  "textDocument/codeAction": { otherwise: quickFixes },
  "wirewrap/status": { otherwise: status },
  "wirewrap/cpus": { otherwise: cpuChoices },
  "wirewrap/chooseCpu": { otherwise: chooseCpu },
  "wirewrap/importRules": { otherwise: importRules },
  "wirewrap/listing": { source: listing },
  "wirewrap/reference": {
    source: (context) => ruleReference(context) ?? instructionReference(context, context.analysis.cpu),
    description: (context) => instructionReference(context, context.description.cpu),
  },
  "wirewrap/opcodes": {
    source: (context) => opcodeMap(context, context.analysis.cpu),
    description: (context) => opcodeMap(context, context.description.cpu),
  },
};

/** A call hierarchy names its file in the item. */
type Params = { readonly textDocument?: TextDocumentIdentifier; readonly item?: TextDocumentIdentifier };

function answer(
  { workspace, abilities }: Session,
  { source, description, mapping, otherwise }: Feature<never>,
  params: Params,
): unknown {
  const { documents } = workspace;
  const uri = (params.textDocument ?? params.item)?.uri;
  const file = uri === undefined ? undefined : readIfPossible(documents, documents.pathOf(uri));
  if (!file) return undefined;
  const context = { workspace, abilities, file };
  const kind = documents.get(file.path)?.kind ?? kindOf(file.path);
  const analysis = kind === "source" && source && workspace.assemblyOf(file).analysis;
  if (analysis) return source({ ...context, analysis }, params as never);
  if (kind === "description" && description)
    return description({ ...context, description: workspace.descriptionOf(file) }, params as never);
  if (kind === "mapping" && mapping) return loadWaveforms(workspace).then(() => mapping(context, params as never));
  return otherwise?.(context, params as never);
}

function handlerFor(method: string): ((session: Session, params: never) => unknown) | undefined {
  if (method === "workspace/symbol") return workspaceSymbols;
  return Object.hasOwn(FEATURES, method) ? (session, params) => answer(session, FEATURES[method], params) : undefined;
}

export function serve(connection: Connection, host: ServerHost, version: string): void {
  let session: Session | undefined;
  let isShutDown = false;
  connection.onInitialize((params) => {
    if (session) throw new ResponseError(ErrorCodes.InvalidRequest, "the server is initialized already");
    session = new Session(connection, host, params);
    return { capabilities: capabilitiesFor(session.abilities), serverInfo: { name: "Wirewrap", version } };
  });
  connection.onShutdown(() => void (isShutDown = true));
  connection.onRequest(async (method: string, params: unknown, token: CancellationToken) => {
    if (!session) throw new ResponseError(ErrorCodes.ServerNotInitialized, "`initialize` must come first");
    if (isShutDown) throw new ResponseError(ErrorCodes.InvalidRequest, "the server has been shut down");
    const handler = handlerFor(method)?.bind(undefined, session, (params ?? {}) as never);
    if (!handler) throw new ResponseError(ErrorCodes.MethodNotFound, `there is no request \`${method}\``);
    await session.configured;
    if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, "cancelled");
    try {
      return (await (host.mirror ? host.mirror.complete(handler) : handler())) ?? null;
    } catch (error) {
      if (error instanceof Error && !(error instanceof ResponseError))
        connection.console.error(`${method}: ${error.stack}`);
      throw error;
    }
  });
  connection.listen();
}
