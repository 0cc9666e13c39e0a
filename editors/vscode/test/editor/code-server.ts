// A real VS Code server with the packaged extension, and a home folder of its own.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";

export function fromEnvironment(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run these tests with ./dev editors vscode`);
  return value;
}

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
}

export interface Setup {
  /** Whether the package holds the server. It is never on PATH. */
  vsix: "bundled" | "bare";
  /** Another extension, as its files. */
  neighbour?: Record<string, string>;
}

/** A quiet window, in which all text is in the page for the tests to read. */
const USER_SETTINGS = {
  "breadcrumbs.enabled": false,
  "chat.disableAIFeatures": true,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.minimap.enabled": false,
  "editor.occurrencesHighlight": "off",
  "editor.stickyScroll.enabled": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "window.commandCenter": false,
  "window.title": "${rootName}",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.editor.enablePreview": false,
  "workbench.editor.useModal": "off",
  "workbench.layoutControl.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export class CodeServer {
  readonly home = mkdtempSync(path.join(os.tmpdir(), "cfglint-vscode-"));
  /** `HOST:PORT`, once started. */
  address = "";
  #stop: (() => Promise<unknown>) | undefined;

  async start({ vsix, neighbour }: Setup): Promise<void> {
    const extensions = path.join(this.home, "extensions");
    const command = [
      fromEnvironment("CODE_SERVER"),
      ...["--user-data-dir", path.join(this.home, "data"), "--extensions-dir", extensions],
      ...["--disable-telemetry", "--disable-update-check"],
    ];
    const env = { HOME: this.home, PATH: "/usr/bin:/bin", EXTENSIONS_GALLERY: "{}" };

    writeFiles(this.home, { "data/User/settings.json": JSON.stringify(USER_SETTINGS) });
    if (neighbour) writeFiles(path.join(extensions, "other.highlighter-1.0.0"), neighbour);
    const file = path.join(fromEnvironment("TEST_OUTPUT"), `${vsix}.vsix`);
    execFileSync(process.execPath, [...command, "--install-extension", file], {
      env,
      stdio: "pipe",
    });

    command.push("--bind-addr", "127.0.0.1:0", "--auth", "none");
    command.push("--disable-workspace-trust", "--disable-proxy");
    const child = spawn(process.execPath, command, { env, stdio: ["ignore", "pipe", "ignore"] });
    const exited = once(child, "exit");
    this.#stop = () => {
      child.kill();
      return exited;
    };
    for await (const line of createInterface(child.stdout)) {
      this.address = /listening on http:\/\/([\d.:]+)/.exec(line)?.[1] ?? "";
      if (this.address) break;
    }
    if (!this.address) throw new Error("code-server did not start");
    child.stdout.resume();
  }

  async stop(): Promise<void> {
    await this.#stop?.();
    rmSync(this.home, { recursive: true, force: true, maxRetries: 10 });
  }

  /** The settings of the machine that the extension runs on. */
  configure(settings: Record<string, unknown>): void {
    writeFiles(this.home, { "data/Machine/settings.json": JSON.stringify(settings) });
  }

  /** A new folder that holds `files`. */
  folder(files: Record<string, string>, name = "workspace"): string {
    const folder = path.join(mkdtempSync(path.join(this.home, "test-")), name);
    mkdirSync(folder);
    writeFiles(folder, files);
    return folder;
  }

  /** A new copy of examples/failover, with `files` added. */
  failover(files: Record<string, string> = {}): string {
    const folder = this.folder(files, "failover");
    cpSync(new URL("../../../../examples/failover", import.meta.url), folder, { recursive: true });
    return folder;
  }
}
