-- These are autocommands because they run after the user's `vim.filetype.add` rules, where a rule
-- of our own would replace them.
local group = vim.api.nvim_create_augroup('cfglint.filetype', {})

vim.api.nvim_create_autocmd({ 'BufRead', 'BufNewFile' }, {
  group = group,
  callback = function(event)
    require('cfglint.filetype').on_open(event.buf)
  end,
})

vim.api.nvim_create_autocmd('BufWritePost', {
  group = group,
  callback = function(event)
    require('cfglint.filetype').on_write(event.buf)
  end,
})
