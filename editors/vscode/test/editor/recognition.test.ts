// The package here has no server, so its message shows whenever it tries to start one.

import assert from "node:assert/strict";
import { test } from "node:test";

import { useVsCode } from "./workbench.ts";

const { server, openWindow } = useVsCode({ vsix: "bare" });

const IOS = "hostname a\ninterface Loopback0\n ip address 10.0.0.1 255.255.255.255\n";
const JUNOS = "set system host-name a\n";

test("configs are recognised by content, and other files stay as they are", async (t) => {
  const files = [
    ["core1", IOS, "Cisco IOS"],
    ["nginx.conf", "http {\n  server {\n    listen 80;\n  }\n}\n", "Properties"],
    ["a.cfg", IOS, "Cisco IOS"],
    ["setup.cfg", "[metadata]\nname = a\n", "Properties"],
    ["b.conf", JUNOS, "Junos"],
    ["README", IOS, "Plain Text"],
    ["c.txt", IOS, "Cisco IOS"],
    ["Mine.TXT", IOS, "Ini"],
    ["d.set", JUNOS, "Junos"],
    ["e.log", IOS, "Cisco IOS"],
    ["f.intent", "", "cfglint Intent"],
  ] as const;
  const folder = server.folder({
    ...Object.fromEntries(files.map(([name, text]) => [name, text])),
    ".vscode/settings.json": JSON.stringify({ "files.associations": { "mine.*": "ini" } }),
  });
  const code = await openWindow(t, folder, "core1");
  // By the second round, a wrong change of language has had its time.
  for (const [name, , language] of [...files, ...files]) {
    await code.open(name);
    await code.status("mode", language).waitFor();
  }
});

test("a language picked by hand stands, after a save and a reload", async (t) => {
  const code = await openWindow(t, server.folder({ "a.cfg": IOS, "b.conf": JUNOS }));
  await code.open("a.cfg");
  await code.status("mode", "Cisco IOS").click();
  await code.pick("Plain Text");
  await code.status("mode", "Plain Text").waitFor();
  await code.goToLine(4);
  await code.page.keyboard.type("end");
  await code.editor.locator(".tab.dirty").waitFor();
  await code.page.keyboard.press("Control+s");
  await code.editor.locator(".tab.dirty").waitFor({ state: "detached" });
  await Promise.all([code.page.waitForEvent("load"), code.run("Developer: Reload Window")]);

  await code.line("hostname").waitFor();
  await code.open("b.conf");
  await code.status("mode", "Junos").waitFor();
  await code.open("a.cfg");
  await code.status("mode", "Plain Text").waitFor();
});

test("the server is sought only once there is a config, and its absence is explained", async (t) => {
  const code = await openWindow(
    t,
    server.folder({ "a.cfg": "", "notes.ios": "To do\n" }),
    "notes.ios",
  );
  await code.line("To").waitFor();
  await code.run("Developer: Show Running Extensions");
  await code.page.locator(".runtime-extensions-editor .name", { hasText: "cfglint" }).waitFor();
  assert.equal(await code.notification("cfglint").count(), 0);

  await code.open("a.cfg");
  await code.goToLine(1);
  await code.page.keyboard.insertText(IOS);
  await code.page.keyboard.press("Control+s");
  await code.status("mode", "Cisco IOS").waitFor();
  await code.notification(/was not found.*cargo install.*cfglint\.server\.path/).waitFor();
});
