-- Writes an assertion's picture to a file, and opens it.

local M = {}

---@class cfglint.Picture
---@field title string
---@field text string

---@param problem string
local function warn(problem)
  vim.notify('cfglint: ' .. problem, vim.log.levels.WARN)
end

---@param picture cfglint.Picture
---@param file string?
local function deliver(picture, file)
  local path = file or (vim.fn.tempname() .. '.svg')
  local ok, status = pcall(vim.fn.writefile, vim.split(picture.text, '\n'), path, 'b')
  if not ok or status ~= 0 then
    return warn('cannot write ' .. path)
  end
  -- Over SSH there may be nothing to open it with, and then its name is of use.
  if file or not vim.ui.open(path) then
    vim.notify('cfglint: wrote ' .. path)
  end
end

--- Without a `file`, the picture goes to a temporary one, which the system's viewer opens.
---@param buf integer
---@param place lsp.TextDocumentPositionParams? The default is the cursor's.
---@param file string?
function M.show(buf, place, file)
  local client = vim.lsp.get_clients({ name = 'cfglint', bufnr = buf })[1]
  if not client then
    return warn('the server is not attached to this buffer')
  end
  local is_dot = file and (vim.endswith(file, '.dot') or vim.endswith(file, '.gv'))
  local params = vim.tbl_extend(
    'error',
    place or vim.lsp.util.make_position_params(0, 'utf-16'),
    { format = is_dot and 'dot' or 'svg' }
  )
  client:request('cfglint/graph', params, function(problem, picture)
    if picture then
      deliver(picture, file)
    else
      warn(problem and problem.message or 'this file is in no network')
    end
  end, buf)
end

--- For `:CfglintGraph[!] [FILE]`.
---@param file string May be empty.
---@param may_replace boolean
function M.command(file, may_replace)
  local path = file ~= '' and vim.fn.fnamemodify(file, ':p') or nil
  if path and not may_replace and vim.fn.getftype(path) ~= '' then
    return warn(file .. ' exists (add ! to replace it)')
  end
  M.show(vim.api.nvim_get_current_buf(), nil, path)
end

return M
