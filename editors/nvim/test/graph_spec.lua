local INIT = [[
vim.lsp.enable('cfglint')
vim.ui.open = function(path) vim.g.opened = path return {} end
vim.notify = function(message) vim.g.told = message end
]]

local VIOLATIONS = "#vim.diagnostic.get(0, { severity = 'ERROR' })"

---@param path string Lua, for the file's name.
---@return string
local function text_of(path)
  local read = "table.concat(vim.fn.readfile(%s), '\\n')"
  return ("vim.fn.filereadable(%s or '') == 1 and " .. read .. " or ''"):format(path, path)
end

---@param test cfglint.test.Test
return function(test)
  test("a violation's code action opens its graph", { init = INIT }, function(ed)
    ed:command('edit office.cfg | call cursor(17, 20)')
    ed:await(VIOLATIONS, 1)
    ed:get([[vim.lsp.buf.code_action({
      apply = true,
      filter = function(action) return action.title:find('graph') ~= nil end,
    })]])
    ed:await_text(text_of('vim.g.opened'), { '<svg', 'link failed', 'is dropped at office' })
  end)

  test('the command writes a graph, and replaces a file only if told to', {
    init = INIT,
  }, function(ed)
    ed:command('edit office.cfg')
    ed:await(VIOLATIONS, 1)
    ed:command('CfglintGraph')
    ed:await('vim.g.told', 'cfglint: There is no assertion on this line.')
    ed:command('call cursor(17, 1) | CfglintGraph ../office.dot')
    ed:await_text(text_of("'../office.dot'"), { 'digraph cfglint' })
    ed:command('CfglintGraph east.cfg')
    ed:await('vim.g.told', 'cfglint: east.cfg exists (add ! to replace it)')
    ed:expect('vim.g.opened', vim.NIL)
  end)
end
