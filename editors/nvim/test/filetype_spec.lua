local Editor = require('editor')

local OURS = { 'cisco', 'junos', 'cfglint-intent' }
local IOS = 'hostname a\ninterface Loopback0\n'

---@param test cfglint.test.Test
return function(test)
  local cases = vim.json.decode(
    Editor.read(Editor.repository .. '/editors/detection-cases.json'),
    { luanil = { object = true } }
  )
  local files = {}
  for number, case in ipairs(cases) do
    files[number .. '/' .. case.file] = case.text
  end
  -- Neovim's own syntax file for shell scripts leaves an error message behind.
  local setup = { files = files, init = "vim.cmd('syntax off')" }
  test(#cases .. ' files are told apart as in VS Code', setup, function(ed)
    local wrong = {}
    for number, case in ipairs(cases) do
      ed:command(('edit ~/%d/%s'):format(number, case.file))
      local filetype = ed:get('vim.bo.filetype')
      if (vim.list_contains(OURS, filetype) and filetype or nil) ~= case.language then
        table.insert(wrong, ('%s is "%s"'):format(case.case, filetype))
      end
    end
    assert(#cases > 0 and #wrong == 0, table.concat(wrong, '\n'))
  end)

  test("the user's choice of file type stands", {
    files = { ['a.txt'] = IOS, ['b.cfg'] = IOS, ['c.ios'] = IOS },
    init = [[
      vim.filetype.add({ extension = { cfg = 'mine', ios = 'mine' } })
      vim.cmd('autocmd BufRead a.txt set filetype=conf')
    ]],
  }, function(ed)
    for name, filetype in pairs({ ['a.txt'] = 'conf', ['b.cfg'] = 'mine', ['c.ios'] = 'mine' }) do
      ed:command('edit ~/' .. name)
      ed:expect('vim.bo.filetype', filetype)
    end
    ed:command('edit office.cfg')
    ed:expect('vim.bo.filetype', 'mine')
    ed:command('edit west.conf | set filetype=conf | write')
    ed:expect('vim.bo.filetype', 'conf')
  end)

  test('detection can be turned off', { init = 'vim.g.cfglint_detect = false' }, function(ed)
    ed:command('edit office.cfg')
    ed:expect('vim.bo.filetype', 'cfg')
    ed:command('edit network.intent')
    ed:expect('vim.bo.filetype', 'cfglint-intent')
  end)

  test('a new file is recognised once written', { init = '' }, function(ed)
    ed:command("edit new.cfg | call setline(1, ['hostname a', 'line vty 0 4'])")
    ed:expect('vim.bo.filetype', 'cfg')
    ed:command('write')
    ed:expect('vim.bo.filetype', 'cisco')
  end)

  test('comments and words follow the dialect', { init = '' }, function(ed)
    for _, case in ipairs({
      { 'east.cfg', '! %s', 'FROM-DC' },
      { 'west.conf', '# %s', 'ge-0/0/1.0' },
      { 'network.intent', '# %s', '10.8.0.0/15' },
    }) do
      ed:command(("edit %s | call search('%s')"):format(case[1], case[3]))
      ed:expect("{ vim.bo.commentstring, vim.fn.expand('<cword>') }", { case[2], case[3] })
    end
  end)
end
