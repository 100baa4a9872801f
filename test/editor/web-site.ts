// VS Code for the Web: static files and no server behind them, so extensions can run only in the browser.
// The same site holds the files of extensions/shelf.
import { once } from "node:events";
import { existsSync, lstatSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { type IncomingMessage, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import type { Installation, Server } from "./code-server";

const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** As `vscode.FileType` has it. */
const typeOf = (path: string) => (statSync(path).isDirectory() ? 2 : 1) + (lstatSync(path).isSymbolicLink() ? 64 : 0);

const SHELF: Record<string, (path: string, body: Buffer) => unknown> = {
  stat: (path) => ({ type: typeOf(path), size: statSync(path).size, ctime: 0, mtime: statSync(path).mtimeMs }),
  list: (path) => readdirSync(path).map((name) => [name, typeOf(join(path, name))]),
  read: (path) => readFileSync(path),
  mkdir: (path) => mkdirSync(path) ?? "Created",
  delete: (path) => rmSync(path, { recursive: true }) ?? "Deleted",
  write(path, body) {
    const change = existsSync(path) ? "Changed" : "Created";
    writeFileSync(path, body);
    return change;
  },
};

/** Undoes the two changes by which code-server ties the workbench to a server, and keeps the user's data there. */
const untied = (workbench: string): string =>
  workbench
    .replace(",remoteAuthority:location.host", "")
    .replace(/(this\.userDataPath\)\.with\(\{scheme:\w+\.)vscodeRemote/, "$1vscodeUserData");

/** `profile` has the installed extensions in `extensions/`, and the shelf's files in `work/`. */
export async function startSite({ codeServer }: Installation, profile: string, settings: object): Promise<Server> {
  const vscode = join(codeServer, "../../../lib/vscode");
  const page = (authority: string): string => {
    const installed = readdirSync(join(profile, "extensions")).filter((name) => !/^\.|\.json$/.test(name));
    const configuration = {
      additionalBuiltinExtensions: installed.map((name) => ({
        scheme: "http",
        authority,
        path: `/extensions/${name}`,
      })),
      configurationDefaults: settings,
      webviewEndpoint: "/vscode/out/vs/workbench/contrib/webview/browser/pre",
      userDataPath: "/",
      isEnabledFileDownloads: true,
      isEnabledFileUploads: true,
      isEnabledCoderGettingStarted: false,
    };
    const values: Record<string, string> = {
      WORKBENCH_WEB_CONFIGURATION: JSON.stringify(configuration).replaceAll('"', "&quot;"),
      WORKBENCH_WEB_BASE_URL: "/vscode",
      WORKBENCH_NLS_FALLBACK_URL: "/vscode/out/nls.messages.js",
    };
    const template = readFileSync(join(vscode, "out/vs/code/browser/workbench/workbench.html"), "utf8");
    return template.replace(/\{\{(\w+)\}\}/g, (_, name) => values[name] ?? "");
  };

  const answer = async (request: IncomingMessage): Promise<[mediaType: string, body: Buffer | string]> => {
    const { pathname, searchParams, host } = new URL(request.url!, `http://${request.headers.host}`);
    const [, top, ...rest] = pathname.split("/");
    if (!top) return ["text/html", page(host)];
    if (top === "shelf") {
      const result = SHELF[rest[0]](join(profile, "work", join("/", searchParams.get("path")!)), await buffer(request));
      return ["application/octet-stream", result instanceof Buffer ? result : JSON.stringify(result)];
    }
    const bytes = readFileSync(join(top === "vscode" ? vscode : join(profile, "extensions"), ...rest));
    const body = rest.at(-1) === "workbench.js" ? untied(String(bytes)) : bytes;
    return [MEDIA_TYPES[extname(pathname)] ?? "application/octet-stream", body];
  };

  const server = createServer((request, response) =>
    answer(request).then(
      ([mediaType, body]) => response.setHeader("Content-Type", mediaType).end(body),
      () => response.writeHead(404).end(),
    ),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = async (): Promise<void> => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, stop };
}
