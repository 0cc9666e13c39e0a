-- Checks the plugin's annotations against Neovim's own, by asking emmylua_ls about each file.
-- Run it from the plugin's folder.

local PATIENCE_MS = 120000

--- A copy of the plugin, so that the checker's settings can name this Neovim's runtime.
local folder = vim.fn.tempname()
assert(vim.system({ 'cp', '-R', '.', folder }):wait().code == 0)
local settings = {
  runtime = { version = 'LuaJIT', requirePattern = { 'lua/?.lua', 'test/?.lua', '?.lua' } },
  workspace = { library = { vim.env.VIMRUNTIME .. '/lua' } },
}
vim.fn.writefile({ vim.json.encode(settings) }, folder .. '/.emmyrc.json')

local files = vim.fn.globpath(folder, '**/*.lua', false, true)

-- Only a checker that has read both the plugin and the runtime finds both faults.
local canary = folder .. '/canary.lua'
vim.fn.writefile({ "require('cfglint.root').find(1)", 'vim.fs.joinpath(true)' }, canary)

local id = vim.lsp.start({
  cmd = { 'emmylua_ls', '--log-path', vim.fn.tempname(), '--resources-path', vim.fn.tempname() },
  root_dir = folder,
}, { attach = false })
local client = assert(vim.lsp.get_client_by_id(assert(id)))

---@param path string
---@return lsp.Diagnostic[]
local function faults(path)
  local document = { textDocument = { uri = vim.uri_from_fname(path) } }
  local reply = assert(client:request_sync('textDocument/diagnostic', document, PATIENCE_MS, 0))
  return vim.tbl_filter(function(found)
    return found.severity <= vim.lsp.protocol.DiagnosticSeverity.Warning
  end, assert(reply.result, vim.inspect(reply.err)).items)
end

local is_ready = vim.wait(PATIENCE_MS, function()
  return client.initialized == true and #faults(canary) == 2
end, 200)
assert(is_ready, 'the type checker missed the faults that were planted for it')

local count = 0
for _, path in ipairs(files) do
  for _, fault in ipairs(faults(path)) do
    count = count + 1
    local line = fault.range.start.line + 1
    io.write(('%s:%d: %s\n'):format(path:sub(#folder + 2), line, fault.message))
  end
end
client:stop(true)
io.write(('Types: %d faults in %d Lua files\n'):format(count, #files))
os.exit(count == 0 and 0 or 1, true)
