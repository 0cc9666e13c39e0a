-- Gives configs their file type, unless someone has already chosen one.

local detect = require('cfglint.detect')

local M = {}

--- What Neovim makes of .cfg, .conf, .txt, .log and unknown endings.
local GENERIC = { '', 'cfg', 'conf', 'text' }

---@type table<string, string?>
local BY_ENDING = { intent = 'cfglint-intent', ios = 'cisco', junos = 'junos' }

---@param buf integer
local function recognise(buf)
  local name = vim.fs.basename(vim.api.nvim_buf_get_name(buf))
  local filetype = BY_ENDING[name:match('%.(%w+)$') or '']
  if not filetype and vim.g.cfglint_detect ~= false then
    filetype = detect.dialect(name, vim.api.nvim_buf_get_lines(buf, 0, detect.LINES_READ, false))
  end
  if filetype then
    vim.b[buf].cfglint_default_filetype = nil
    vim.bo[buf].filetype = filetype
  end
end

--- Whether the buffer has the type that Neovim falls back on, not one from the user's autocommand.
---@param buf integer
---@return boolean
local function has_default_type(buf)
  local filetype = vim.bo[buf].filetype
  if not vim.list_contains(GENERIC, filetype) then
    return false
  end
  local by_rule = vim.filetype.match({ buf = buf })
  if by_rule then
    return filetype == by_rule
  end
  return filetype == '' or filetype == 'conf'
end

--- Runs after Neovim's own detection, and before modelines.
---@param buf integer
function M.on_open(buf)
  if has_default_type(buf) then
    vim.b[buf].cfglint_default_filetype = vim.bo[buf].filetype
    recognise(buf)
  end
end

--- A new file becomes a config once it is written.
---@param buf integer
function M.on_write(buf)
  if vim.b[buf].cfglint_default_filetype == vim.bo[buf].filetype then
    recognise(buf)
  end
end

return M
