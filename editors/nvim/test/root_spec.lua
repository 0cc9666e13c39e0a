---@param test cfglint.test.Test
return function(test)
  local files = {
    ['.git/HEAD'] = '',
    ['repo/.git/HEAD'] = '',
    ['repo/lab/cfglint.toml'] = '',
    ['repo/lab/inner/.git/HEAD'] = '',
  }
  test('the root is the marker, the repository or the cwd', { files = files }, function(ed)
    ---@param path string
    ---@param root? string
    local function check(path, root)
      local find = ("require('cfglint.root').find(%q)"):format(ed.home .. path)
      ed:expect(find, root and ed.home .. root or vim.NIL)
    end
    check('/repo/lab/inner/a.cfg', '/repo/lab')
    check('/repo/site/a.cfg', '/repo')
    check('/network/site/a.cfg', '/network')
    check('/network-2/a.cfg', nil)
    for _, too_wide in ipairs({ '~', '~/..', '/' }) do
      ed:command('cd ' .. too_wide)
      check('/network/a.cfg', nil)
    end
  end)
end
