// Installs real VS Code (code-server) for the editor tests, outside the checkout. Does nothing if that is done.
// Prints what test/editor/workbench.ts needs to start it, as JSON; progress goes to standard error.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";

/** The last release that runs on Node 20. */
const CODE_SERVER = "4.100.3";

const cache = resolve(process.env.WIREWRAP_EDITOR_CACHE || join(homedir(), ".cache", "wirewrap-editor"));
// Native modules are built for one version of Node.
const folder = join(cache, `code-server-${CODE_SERVER}-abi-${process.versions.modules}`);
const codeServer = join(folder, "node_modules", "code-server");
const vscode = join(codeServer, "lib", "vscode");
const doneMark = join(folder, "installed");

function stop(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

const findProgram = (...names) =>
  names
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((place) => resolve(place, name)))
    .find(existsSync);

/** `found` maps each Debian package to the program that shows it is there. */
function requirePackages(found) {
  const missing = Object.keys(found).filter((name) => !found[name]);
  if (missing.length === 0) return;
  stop(`the editor tests need ${missing.join(", ")}\nOn Debian: sudo apt-get install ${missing.join(" ")}`);
}

/** If `product` is given, that file decides whether the command worked, and not its exit status. */
function npm(cwd, command, product) {
  console.error(`npm ${command}`);
  const options = { cwd, encoding: "utf8", maxBuffer: Infinity };
  const { status, stdout, stderr, error } = spawnSync("npm", [...command.split(" "), "--prefix", cwd], options);
  if (product ? existsSync(join(cwd, product)) : status === 0) return;
  stop(`\`npm ${command}\` failed in ${cwd}\n${error?.message ?? stdout + stderr}`);
}

function link(target, path) {
  rmSync(path, { force: true });
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(target, path);
}

/** The packages' install scripts would download binaries, so these steps do their work. */
function install(ripgrep) {
  console.error(`Installing code-server ${CODE_SERVER} into ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), JSON.stringify({ dependencies: { "code-server": CODE_SERVER } }));
  for (const cwd of [folder, vscode, join(vscode, "extensions")]) {
    npm(cwd, "install --omit=dev --ignore-scripts --no-audit --no-fund");
  }
  npm(folder, "rebuild argon2");
  npm(vscode, "rebuild @vscode/spdlog native-watchdog");
  // The last step of this build fails, after the binary is made.
  npm(vscode, "rebuild node-pty", "node_modules/node-pty/build/Release/pty.node");
  link("node_modules", join(vscode, "node_modules.asar"));
  link(ripgrep, join(vscode, "node_modules", "@vscode", "ripgrep", "bin", "rg"));
  writeFileSync(doneMark, "");
}

const chosenBrowser = process.env.WIREWRAP_CHROMIUM;
const chromium = chosenBrowser
  ? findProgram(chosenBrowser)
  : findProgram("chromium", "chromium-browser", "google-chrome");
if (chosenBrowser && !chromium) stop(`WIREWRAP_CHROMIUM names ${chosenBrowser}, which does not exist`);
const ripgrep = findProgram("rg");
const compilers = { "g++": findProgram("g++"), make: findProgram("make"), python3: findProgram("python3") };
const installed = existsSync(doneMark);

const forInstalling = installed ? {} : { ...compilers, "libkrb5-dev": findProgram("krb5-config") };
requirePackages({ chromium, ripgrep, ...forInstalling });
if (!installed) install(ripgrep);
console.log(JSON.stringify({ codeServer: join(codeServer, "out", "node", "entry.js"), chromium }));
