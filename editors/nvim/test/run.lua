-- Runs every `*_spec.lua` beside this file: `CFGLINT=PROGRAM nvim --clean -l run.lua`.

local folder = vim.fn.fnamemodify(assert(arg[0]), ':p:h')
package.path = folder .. '/?.lua;' .. package.path

local Editor = require('editor')

---@alias cfglint.test.Body fun(editor: cfglint.test.Editor)
---@alias cfglint.test.Test fun(name: string, setup: cfglint.test.Setup, body: cfglint.test.Body)

local passed, failed = 0, 0

---@param name string
---@param setup cfglint.test.Setup
---@param body cfglint.test.Body
local function test(name, setup, body)
  local editor = Editor.start(setup)
  local ok, problem = pcall(function()
    body(editor)
    editor:expect('vim.v.errmsg', '')
  end)
  editor:stop()
  if ok then
    passed = passed + 1
    io.write('ok    ', name, '\n')
  else
    failed = failed + 1
    io.write('FAIL  ', name, '\n', tostring(problem), '\n')
  end
end

for name in vim.fs.dir(folder) do
  if vim.endswith(name, '_spec.lua') then
    dofile(vim.fs.joinpath(folder, name))(test)
  end
end

io.write(('%d passed, %d failed\n'):format(passed, failed))
os.exit((failed > 0 or passed == 0) and 1 or 0, true)
