// Starts and stops the language server.

import os from "node:os";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { selector } from "./documents.ts";
import { locate } from "./locate.ts";

export class Server {
  readonly #extensionFolder: string;
  readonly #log: vscode.LogOutputChannel;
  #client: LanguageClient | undefined;
  #isWanted = false;
  /** Starts and stops take turns, so that two servers never run at once. */
  #turn = Promise.resolve();

  constructor(extensionFolder: string, log: vscode.LogOutputChannel) {
    this.#extensionFolder = extensionFolder;
    this.#log = log;
  }

  /** Whether it was ever asked to start, even if it then could not. */
  get isWanted(): boolean {
    return this.#isWanted;
  }

  /** The running server's client, once any start or stop is over. */
  async client(): Promise<LanguageClient | undefined> {
    await this.#turn;
    return this.#client?.isRunning() ? this.#client : undefined;
  }

  restart(): Promise<void> {
    this.#isWanted = true;
    void this.stop();
    return this.#inTurn(() => this.#start());
  }

  stop(): Promise<void> {
    return this.#inTurn(async () => {
      const client = this.#client;
      this.#client = undefined;
      if (client?.needsStop()) await client.dispose();
    });
  }

  #inTurn(task: () => Promise<void>): Promise<void> {
    this.#turn = this.#turn.then(task).catch((error: unknown) => {
      this.#log.error(String(error));
    });
    return this.#turn;
  }

  async #start(): Promise<void> {
    const settings = vscode.workspace.getConfiguration("cfglint");
    const found = locate({
      setting: settings.get("server.path", ""),
      extensionFolder: this.#extensionFolder,
      home: os.homedir(),
      searchPath: process.env.PATH ?? "",
      platform: process.platform,
    });
    if ("problem" in found) {
      void this.#report(found.problem);
      return;
    }
    this.#log.info(`Starting ${found.program} server`);
    this.#client = new LanguageClient(
      "cfglint",
      "cfglint",
      { command: found.program, args: ["server"] },
      {
        documentSelector: selector(),
        outputChannel: this.#log,
        initializationOptions: {
          debounceMs: settings.get("debounceMs"),
          timeoutSeconds: settings.get("timeoutSeconds"),
          // VS Code puts a diagnostic and its related lines at the top of the same popup.
          hoverRepeatsDiagnostic: false,
          showsGraphs: true,
        },
      },
    );
    await this.#client.start();
  }

  async #report(problem: string): Promise<void> {
    this.#log.error(problem);
    const choice = await vscode.window.showErrorMessage(problem, "Open Settings", "Try Again");
    if (choice === "Open Settings") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "cfglint.server.path");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}
