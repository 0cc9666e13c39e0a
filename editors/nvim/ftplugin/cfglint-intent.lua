if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '# %s'
vim.bo.comments = ':#'
-- One word each: no-transit, 10.0.0.0/8, dc:ge-0/0/0.0
vim.opt_local.iskeyword:append({ '-', '.', '/', ':' })

vim.b.undo_ftplugin = 'setlocal commentstring< comments< iskeyword<'
