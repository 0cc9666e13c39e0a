local TEXT = "table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\\n')"

---@param test cfglint.test.Test
return function(test)
  test('checkhealth names the program and the network', {}, function(ed)
    ed:command('edit office.cfg')
    ed:await('#vim.lsp.get_clients()', 1)
    ed:command('checkhealth cfglint')
    ed:await_text(TEXT, { 'OK cfglint ', 'is enabled', 'Running for ' .. ed.home .. '/network' })
    ed:expect(TEXT .. ":find('ERROR')", vim.NIL)
  end)

  test('checkhealth says what is left to do', { init = '', no_server = true }, function(ed)
    ed:command('checkhealth cfglint')
    ed:await_text(TEXT, { '"cfglint" was not found', 'cargo install', "vim.lsp.enable('cfglint')" })
  end)

  test('checkhealth notices another program', {
    init = "vim.lsp.config('cfglint', { cmd = { vim.v.progpath } })",
  }, function(ed)
    ed:command('checkhealth cfglint')
    ed:await_text(TEXT, { 'does not answer --version' })
  end)

  test('opening a config with no server says how to get one', { no_server = true }, function(ed)
    ed:command('edit office.cfg')
    ed:await_text("vim.fn.execute('messages')", { '"cfglint" was not found', 'cargo install' })
  end)
end
