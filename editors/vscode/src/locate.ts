// Finds the server's program.

import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";

export interface Places {
  /** The value of `cfglint.server.path`. */
  setting: string;
  extensionFolder: string;
  home: string;
  /** The value of `PATH`. */
  searchPath: string;
  platform: NodeJS.Platform;
}

export type Lookup = { program: string } | { problem: string };

const HOW_TO_INSTALL =
  'To build it, run "cargo install --locked --path cli" in a checkout of cfglint.';

/** Never returns a relative path, which the open folder could supply a program for. */
export function locate(places: Places): Lookup {
  const setting = places.setting.trim().replace(/^~(?=[\\/])/, () => places.home);
  const first = (candidates: string[], problem: string): Lookup => {
    const program = candidates.map((file) => withEnding(file, places.platform)).find(isProgram);
    return program === undefined ? { problem } : { program };
  };
  const onPath = (name: string) =>
    places.searchPath
      .split(path.delimiter)
      .filter((folder) => path.isAbsolute(folder))
      .map((folder) => path.join(folder, name));

  if (setting === "") {
    return first(
      [path.join(places.extensionFolder, "server", "cfglint"), ...onPath("cfglint")],
      `The cfglint program was not found. ${HOW_TO_INSTALL} ` +
        "Then put it on PATH, or name it in the setting cfglint.server.path.",
    );
  }
  const said = `The setting cfglint.server.path is "${places.setting}"`;
  if (path.isAbsolute(setting)) return first([setting], `${said}, which is not a program.`);
  if (path.basename(setting) === setting) {
    return first(onPath(setting), `${said}, which is not on PATH.`);
  }
  return { problem: `${said}, which is relative. Give the full path.` };
}

function withEnding(file: string, platform: NodeJS.Platform): string {
  return platform === "win32" && !/\.exe$/i.test(file) ? `${file}.exe` : file;
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
