// Runs the grammars in VS Code's own tokeniser, wired up as the manifest says.

import { readFileSync } from "node:fs";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import manifest from "../../package.json" with { type: "json" };

const { grammars } = manifest.contributes;

/** Stands for another extension's highlighter. */
const FOREIGN = { scopeName: "text.cisco", patterns: [{ match: "^\\s*!.*", name: "comment" }] };

const wasm = new URL(import.meta.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(readFileSync(wasm)).then(() => oniguruma),
  getInjections: (scope) =>
    grammars.filter(({ injectTo }) => injectTo?.includes(scope)).map(({ scopeName }) => scopeName),
  loadGrammar: (scope) => {
    const file = grammars.find(({ scopeName }) => scopeName === scope)?.path;
    const text = file
      ? readFileSync(new URL(`../../${file}`, import.meta.url), "utf8")
      : JSON.stringify(FOREIGN);
    return Promise.resolve(textmate.parseRawGrammar(text, "grammar.json"));
  },
});

/** Each token's text, with its innermost scope; that is empty for plain text. */
export async function tokenise(scope: string, text: string): Promise<Map<string, string>> {
  const grammar = await registry.loadGrammar(scope);
  if (!grammar) throw new Error(`there is no grammar for ${scope}`);
  const scopes = new Map<string, string>();
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (const token of tokens) {
      const innermost = token.scopes.slice(1).at(-1) ?? "";
      scopes.set(line.slice(token.startIndex, token.endIndex).trim(), innermost);
    }
  }
  return scopes;
}
