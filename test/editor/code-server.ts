// The processes behind a workbench: VS Code's server, and the browser that shows it.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type Browser, chromium } from "playwright-core";

const run = promisify(execFile);

const SET_UP = fileURLToPath(new URL("../../scripts/set-up-editor.mjs", import.meta.url));
const START_TIMEOUT = 60_000;
const ENDINGS = ["exit", "SIGINT", "SIGTERM"] as const;

/** The tests need nothing but this computer, so the browser is kept from asking for anything else. */
const OFFLINE_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

export interface Installation {
  readonly codeServer: string;
  readonly chromium: string;
}

export interface Server {
  readonly url: string;
  stop(): Promise<void>;
}

export async function install(): Promise<Installation> {
  return JSON.parse((await run(process.execPath, [SET_UP])).stdout);
}

export const startBrowser = (installation: Installation): Promise<Browser> =>
  chromium.launch({ executablePath: installation.chromium, args: OFFLINE_FLAGS });

/** The arguments and the environment for a code-server that keeps all its state in `profile`. */
function invocation({ codeServer }: Installation, profile: string): { common: string[]; env: NodeJS.ProcessEnv } {
  const data = join(profile, "data");
  const config = join(profile, "config.yaml");
  writeFileSync(config, "auth: none\nbind-addr: 127.0.0.1:0\n");
  const common = [
    codeServer,
    "--config",
    config,
    "--user-data-dir",
    data,
    "--extensions-dir",
    join(profile, "extensions"),
  ];
  // Variables from an outer VS Code would hand the command to that editor, and PORT would override the free port.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VSCODE_|CODE_SERVER_|PORT$|NODE_OPTIONS$)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    EXTENSIONS_GALLERY: "{}",
    XDG_DATA_HOME: profile,
    XDG_CONFIG_HOME: profile,
  };
  return { common, env };
}

export async function installExtensions(
  installation: Installation,
  profile: string,
  packages: string[],
): Promise<void> {
  const { common, env } = invocation(installation, profile);
  const words = packages.flatMap((vsix) => ["--install-extension", resolve(vsix)]);
  await run(process.execPath, [...common, ...words], { env, timeout: START_TIMEOUT });
}

export async function startServer(installation: Installation, profile: string, settings: object): Promise<Server> {
  const { common, env } = invocation(installation, profile);
  mkdirSync(join(profile, "data", "User"), { recursive: true });
  writeFileSync(join(profile, "data", "User", "settings.json"), JSON.stringify(settings));
  const serving = ["--disable-workspace-trust", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
  // In a process group of its own, so that one signal also reaches the extension host and what that has started.
  const child = spawn(process.execPath, [...common, ...serving], { env, detached: true });
  const exited = once(child, "exit");
  const kill = (): void => {
    try {
      process.kill(-child.pid!, "SIGKILL");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  };
  const stop = async (): Promise<void> => {
    for (const event of ENDINGS) process.off(event, kill);
    kill();
    await exited;
  };
  for (const event of ENDINGS) process.once(event, kill);

  let log = "";
  const url = await new Promise<string | undefined>((settle) => {
    const note = (chunk: Buffer): void => {
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec((log += chunk))?.[1];
      if (address) settle(address);
    };
    child.stdout.on("data", note);
    child.stderr.on("data", note);
    child.once("exit", () => settle(undefined));
    setTimeout(() => settle(undefined), START_TIMEOUT).unref();
  });
  if (url) return { url, stop };
  await stop();
  throw new Error(`code-server did not start:\n${log}`);
}
