import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";

import { locate, type Places } from "../../src/locate.ts";

const root = mkdtempSync(path.join(os.tmpdir(), "cfglint-locate-"));
after(() => {
  rmSync(root, { recursive: true });
});

const at = (name: string) => path.join(root, name);

function file(name: string, mode = 0o755): string {
  mkdirSync(path.dirname(at(name)), { recursive: true });
  writeFileSync(at(name), "", { mode });
  return at(name);
}

const bundled = file("extension/server/cfglint");
const onPath = file("bin/cfglint");
const own = file("home/my tools/cfglint");

/** The program, or else the problem. */
function find(changes: Partial<Places>): string {
  const found = locate({
    setting: "",
    extensionFolder: at("extension"),
    home: at("home"),
    searchPath: [at("empty"), at("bin")].join(path.delimiter),
    platform: "linux",
    ...changes,
  });
  return "program" in found ? found.program : found.problem;
}

test("the setting comes first, then the bundled program, then PATH", () => {
  assert.equal(find({ setting: own }), own);
  assert.equal(find({}), bundled);
  assert.equal(find({ extensionFolder: at("bare") }), onPath);
});

test("the setting may start at home, or be a name on PATH", () => {
  assert.equal(find({ setting: "~/my tools/cfglint" }), own);
  assert.equal(find({ setting: "cfglint" }), onPath);
});

test("a wrong setting is reported, and no other program stands in", () => {
  assert.match(find({ setting: at("missing") }), /missing", which is not a program/);
  assert.match(find({ setting: at("bin") }), /not a program/);
  assert.match(find({ setting: file("text", 0o644) }), /not a program/);
  assert.match(find({ setting: "cfglint2" }), /not on PATH/);
});

test("the current folder never supplies the program", () => {
  assert.match(find({ setting: path.relative(".", own) }), /is relative/);
  const searchPath = path.relative(".", at("bin"));
  assert.match(find({ extensionFolder: at("bare"), searchPath }), /was not found/);
});

test("with no program, it says how to build one", () => {
  assert.match(find({ extensionFolder: at("bare"), searchPath: "" }), /cargo install/);
});

test("on Windows the program ends in .exe", () => {
  const program = file("windows/server/cfglint.exe");
  assert.equal(find({ platform: "win32", extensionFolder: at("windows") }), program);
  assert.equal(find({ platform: "win32", setting: program }), program);
});
