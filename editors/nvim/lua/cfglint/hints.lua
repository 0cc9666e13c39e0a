-- Keeps the assertions' verdicts on show, as inlay hints.

local M = {}

---@param buf integer
---@param client_id integer
function M.on_attach(buf, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  if client and client.name == 'cfglint' and vim.g.cfglint_inlay_hints ~= false then
    vim.lsp.inlay_hint.enable(true, { bufnr = buf })
  end
end

--- Neovim refreshes only the hints in view, but an edit to one file changes verdicts in others.
---@param buf integer
function M.on_show(buf)
  if
    #vim.lsp.get_clients({ name = 'cfglint', bufnr = buf }) > 0
    and vim.lsp.inlay_hint.is_enabled({ bufnr = buf })
  then
    vim.lsp.inlay_hint.enable(false, { bufnr = buf })
    vim.lsp.inlay_hint.enable(true, { bufnr = buf })
  end
end

return M
