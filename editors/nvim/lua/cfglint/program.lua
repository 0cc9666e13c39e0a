-- Whether the server's program is there, and what to do if it is not.

local M = {}

M.ADVICE = {
  'To build it, run "cargo install --locked --path cli" in a checkout of cfglint.',
  "If it is not on PATH: vim.lsp.config('cfglint', { cmd = { '/path/to/cfglint', 'server' } })",
}

---@return string? name Nothing, if the user's `cmd` is a function.
function M.name()
  local configs = vim.lsp.config --[[@as table<string, vim.lsp.Config?>]]
  local cmd = (configs.cfglint or {}).cmd
  return type(cmd) == 'table' and cmd[1] or nil
end

---@return string? problem
function M.problem()
  local name = M.name()
  if name and vim.fn.executable(name) == 0 then
    return ('The program "%s" was not found.'):format(name)
  end
  return nil
end

--- Neovim itself notes a missing server only in its log.
function M.warn_if_missing()
  local problem = vim.lsp.is_enabled('cfglint') and M.problem()
  if problem then
    vim.notify_once(problem .. ' ' .. table.concat(M.ADVICE, '\n'), vim.log.levels.WARN)
  end
end

return M
