-- The folder that holds a file's network.

local M = {}

--- The server reads everything under a root, so these are never one by accident.
---@param folder string
---@return boolean
local function is_too_wide(folder)
  local home = vim.fs.normalize('~')
  return vim.fs.dirname(folder) == folder
    or vim.fs.relpath(folder, home) ~= nil
    or vim.fs.relpath(folder, vim.fn.resolve(home)) ~= nil
end

---@param path string
---@return string? root Nothing, if the file stands alone.
function M.find(path)
  local marked = vim.fs.root(path, 'cfglint.toml')
  if marked then
    return marked
  end
  local repository = vim.fs.root(path, '.git')
  if repository and not is_too_wide(repository) then
    return repository
  end
  local cwd = vim.fs.normalize(vim.fn.getcwd())
  if vim.fs.relpath(cwd, path) and not is_too_wide(cwd) then
    return cwd
  end
  return nil
end

--- Makes `root` one of a server's workspace folders, unless it is already.
---@param client vim.lsp.Client
---@param root string
function M.add(client, root)
  local folders = client.workspace_folders or {}
  for _, known in ipairs(folders) do
    if known.name == root then
      return
    end
  end
  local folder = { uri = vim.uri_from_fname(root), name = root }
  client.workspace_folders = vim.list_extend({ folder }, folders)
  local function tell()
    if client.initialized then
      local event = { added = { folder }, removed = {} }
      client:notify('workspace/didChangeWorkspaceFolders', { event = event })
    elseif not client:is_stopped() then
      vim.defer_fn(tell, 20)
    end
  end
  tell()
end

return M
