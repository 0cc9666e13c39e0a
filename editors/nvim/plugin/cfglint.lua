-- `:checkhealth cfglint` tells the users of older versions.
if vim.fn.has('nvim-0.11.2') == 0 then
  return
end

vim.api.nvim_create_user_command('CfglintGraph', function(command)
  require('cfglint.graph').command(command.args, command.bang)
end, {
  bang = true,
  complete = 'file',
  desc = 'Draw the assertion under the cursor',
  nargs = '?',
})

local group = vim.api.nvim_create_augroup('cfglint', {})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = { 'cisco', 'junos', 'cfglint-intent' },
  callback = function()
    -- A message from inside `:edit` would be overwritten by the file's name.
    vim.schedule(require('cfglint.program').warn_if_missing)
  end,
})

-- Not the config's `on_attach`, which the user's own would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    require('cfglint.hints').on_attach(event.buf, event.data.client_id)
  end,
})

vim.api.nvim_create_autocmd('BufWinEnter', {
  group = group,
  callback = function(event)
    if package.loaded['cfglint.hints'] then
      require('cfglint.hints').on_show(event.buf)
    end
  end,
})
