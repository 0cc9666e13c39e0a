-- A real Neovim with the plugin, in a scratch folder, driven over RPC.

local PLUGIN = vim.fn.fnamemodify(assert(arg[0]), ':p:h:h')
local PATIENCE_MS = 60000

---@class cfglint.test.Editor
---@field home string The scratch folder, which is also the home folder.
---@field private channel integer
local Editor = {}
Editor.__index = Editor

Editor.repository = vim.fs.dirname(vim.fs.dirname(PLUGIN))

---@class cfglint.test.Setup
---@field files? table<string, string> Besides `network/`, a copy of the failover example.
---@field init? string The user's init.lua, if not the one line that the manual gives.
---@field cwd? string The default is `network`.
---@field no_server? boolean Leaves the server off PATH.

---@param path string
---@return string
function Editor.read(path)
  return table.concat(vim.fn.readfile(path, 'b'), '\n')
end

---@param setup cfglint.test.Setup
---@return cfglint.test.Editor
function Editor.start(setup)
  local home = vim.fn.resolve(vim.fn.tempname())
  local files = vim.tbl_extend('error', setup.files or {}, {
    ['.config/nvim/init.lua'] = ('vim.opt.runtimepath:append(%q)\n'):format(PLUGIN)
      .. (setup.init or "vim.lsp.enable('cfglint')"),
  })
  local example = Editor.repository .. '/examples/failover/'
  for name in vim.fs.dir(example) do
    files['network/' .. name] = Editor.read(example .. name)
  end
  for name, text in pairs(files) do
    local path = vim.fs.joinpath(home, name)
    vim.fn.mkdir(vim.fs.dirname(path), 'p')
    vim.fn.writefile(vim.split(text, '\n'), path, 'b')
  end
  vim.fn.mkdir(home .. '/.bin')
  if not setup.no_server then
    local server = assert(vim.env.CFGLINT, 'CFGLINT must name the server')
    assert(vim.system({ 'ln', '-s', server, home .. '/.bin/cfglint' }):wait().code == 0)
  end

  local channel = vim.fn.jobstart({ vim.v.progpath, '--embed', '--headless', '-n' }, {
    rpc = true,
    cwd = vim.fs.joinpath(home, setup.cwd or 'network'),
    clear_env = true,
    env = { HOME = home, PATH = home .. '/.bin', LANG = 'C.UTF-8' },
  })
  return setmetatable({ home = home, channel = channel }, Editor)
end

function Editor:stop()
  vim.rpcnotify(self.channel, 'nvim_command', 'qall!')
  if vim.fn.jobwait({ self.channel }, PATIENCE_MS)[1] == -1 then
    vim.fn.jobstop(self.channel)
  end
end

---@param command string
function Editor:command(command)
  vim.rpcrequest(self.channel, 'nvim_command', command)
end

---@param expression string Lua, to evaluate in the editor.
---@return any
function Editor:get(expression)
  return vim.rpcrequest(self.channel, 'nvim_exec_lua', 'return ' .. expression, {})
end

---@param expression string
---@param expected any
function Editor:expect(expression, expected)
  local found = self:get(expression)
  if not vim.deep_equal(found, expected) then
    error(('%s\nis %s\nnot %s'):format(expression, vim.inspect(found), vim.inspect(expected)), 2)
  end
end

---@param expression string
---@param expected any
function Editor:await(expression, expected)
  vim.wait(PATIENCE_MS, function()
    return vim.deep_equal(self:get(expression), expected)
  end, 20)
  self:expect(expression, expected)
end

--- Waits for the text that `expression` gives to hold all the parts.
---@param expression string
---@param parts string[]
function Editor:await_text(expression, parts)
  for _, part in ipairs(parts) do
    local function is_there()
      return self:get(expression):find(part, 1, true) ~= nil
    end
    if not vim.wait(PATIENCE_MS, is_there, 20) then
      error(('"%s" is not in:\n%s'):format(part, self:get(expression)), 2)
    end
  end
end

return Editor
